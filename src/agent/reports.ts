import type { Weight } from '../cache/policy.js';
import type { Answer, Fetched } from '../model/answer.js';
import type { Point } from '../model/place.js';
import type { Query } from '../model/query.js';
import type { Reason } from '../model/reason.js';
import type { Quad } from '../model/terms.js';
import type { Assessment, Beliefs } from '../rules/assessment.js';
import type { Verdict } from './pack-report.js';

/** The reply to an explicit query. */
export interface Result {
  readonly source: 'cache' | 'peer' | 'local';
  /** True only if the caller allowed stale data and got some. */
  readonly stale: boolean;
  /** The first of `origins`. */
  readonly provider: string;
  /** The peer ids of the origins whose triples it holds, own devices first. */
  readonly origins: readonly string[];
  /** The origins whose part it lacks: they gave none in time, or are out of reach and theirs has expired. */
  readonly missing: readonly string[];
  /** Whether no origin is `missing`. */
  readonly complete: boolean;
  /** Just what was asked for. Places come nearest first. */
  readonly quads: readonly Quad[];
  /** Milliseconds since the Unix epoch; `Infinity` for never. */
  readonly expiresAt: number;
}

/** Counts since the start or the last `resetStats`. Implicit queries count only as bytes and `prefetches`. */
export interface Stats {
  requests: number;
  hits: number;
  /** Requests that got an answer: fresh or stale, from anywhere. */
  answered: number;
  staleAnswers: number;
  /** The size of the answers that explicit queries got. */
  bytesAsked: number;
  /** Everything that came from peers, prefetches and pushes included. */
  bytesFetched: number;
  bytesPrefetched: number;
  /** Prefetched and not hit so far. */
  bytesPrefetchedUnused: number;
  /** The part of `bytesPrefetched` that was for declared needs within the horizon. No budget applies to it. */
  bytesPacked: number;
  prefetches: number;
  evictions: number;
}

/** The types from here to the events are plain JSON data, with null for "never". */
export interface Intention {
  readonly query: string;
  readonly kind: 'prefetch' | 'standing';
  readonly state:
    | 'fresh'
    | 'due'
    | 'fetching'
    | 'no provider'
    | 'over budget'
    | 'too large'
    | 'held'
    | 'later'
    | 'subscribed';
  readonly reason: Reason;
}

export interface Plan {
  readonly now: number;
  readonly beliefs: Beliefs;
  readonly desires: { readonly likes: readonly string[]; readonly dislikes: readonly string[] };
  readonly budgetLeftBytes: number;
  readonly intentions: readonly Intention[];
}

export interface Explanation {
  /** The query's key. */
  readonly query: string;
  readonly state: 'kept' | 'evicted' | 'expired' | 'declined' | 'invalidated';
  /** Why it is kept or gone, as a sentence. */
  readonly text: string;
  /** Now if it is kept, else when it left. */
  readonly at: number;
  readonly fetched: Reason;
  readonly provider: string;
  readonly sizeBytes: number;
  readonly expiresAt: number | null;
  readonly references: number;
  readonly private: boolean;
  /** What the profile makes of it. */
  readonly utility: { readonly value: number } & Pick<Reason, 'activity' | 'rule' | 'slot'>;
  readonly weight: Weight | null;
}

export interface Status {
  readonly peerId: string;
  readonly now: number;
  readonly policy: string;
  readonly prefetch: boolean;
  readonly cache: { readonly entries: number; readonly usedBytes: number; readonly capacityBytes: number };
  readonly stats: Stats;
  readonly location: Point | null;
  readonly place: string | null;
  readonly beliefs: Beliefs;
  readonly activities: Assessment['activities'];
  readonly subscriptions: number;
}

/** What a standing query hears: the present answer, or that the last one no longer holds. */
export type Update = { readonly kind: 'answer'; readonly result: Result } | { readonly kind: 'invalid' };

export interface AgentEvents {
  /** An explicit query has ended. `answer` is the whole one that it was answered from. */
  query: {
    query: Query;
    result: Result | undefined;
    answer: Answer | undefined;
    hit: boolean;
    turnaroundMs: number;
  };
  /** An answer came from a peer, for any reason. */
  fetch: { query: Query; fetched: Fetched; reason: Reason };
  evict: { query: Query };
  /** The owner asks for a file, a folder or a page. `hit`: it is held, or this node provides it. */
  open: { query: Query; hit: boolean };
  /** What the owner asked to open could not be had. */
  miss: { query: Query; error: unknown };
  /** The rules have run again. Listening keeps them running at each slot edge. */
  context: Assessment;
  /** The verdict has changed. Listening keeps it up to date. */
  verdict: Verdict;
  /** Something failed in the background; the agent goes on. */
  problem: Error;
}
