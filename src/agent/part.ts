import type { Entry } from '../cache/entry.js';
import type { Departure } from '../cache/semantic-cache.js';
import type { Fetched } from '../model/answer.js';
import type { Point } from '../model/place.js';
import type { Query } from '../model/query.js';
import type { PendingFetch } from './query/fetcher.js';

/** A feature of the agent. It is handed the `AgentCore`, and implements the hooks that it wants to hear. */
export interface AgentPart {
  /** The cache and the history are restored, and the rules have run. */
  start?(): void | Promise<void>;
  stop?(): void | Promise<void>;
  /** Peers or their topics came into reach or left it. */
  reachChanged?(): void;
  /** The profile, the rules, the beliefs or the location were set. The rules have yet to run. */
  situationChanged?(): void;
  /** The rules have run. */
  contextChanged?(): void;
  /** The data or the topics of this node's own providers changed. */
  providedChanged?(): void;
  /** What the cache holds, or what of it is private, changed. */
  cacheChanged?(): void;
  /** An explicit query has ended, with or without an answer. This runs on every hit, so it must be cheap. */
  queried?(now: number): void;
  /** An explicit request got no answer, or for want of a peer a stale or incomplete one. */
  unanswered?(query: Query, error: unknown, isPrivate: boolean): void;
  /** An answer came from a peer. It is counted in the stats, and not yet offered to the cache. */
  fetched?(fetched: Fetched, request: PendingFetch): void;
  /** Bytes of files came from peers, and are counted in the stats. */
  bytesFetched?(): void;
  /** An entry is leaving the cache, or was not let in. */
  departed?(entry: Entry, why: Departure, now: number): void;
  /** Times that were noted before now are too late by this much. The cache's have been moved. */
  clockSetBack?(byMs: number): void;
  moved?(at: Point): void;
  statsReset?(): void;
}
