import type { Query, QueryInput } from '../../model/query.js';
import type { Activity, Occurrence } from '../../profile/model.js';
import type { Cancel } from '../../util/clock.js';
import type { Reason } from '../reports.js';

/** `expires`: it is held, but will not be fresh for the whole slot. */
export const NEED_STATES = ['ready', 'missing', 'partial', 'expires', 'too-large'] as const;
export type NeedState = (typeof NEED_STATES)[number];

/** One need of one activity in one slot. Plain JSON data. */
export interface PackedNeed {
  readonly activity: string;
  /** Milliseconds since the Unix epoch. */
  readonly start: number;
  readonly end: number;
  /** `query`, `file`, `sparql`, or the name of another `NeedKind`. */
  readonly kind: string;
  /** A query's key, a path, or the text of a SPARQL query. */
  readonly need: string;
  /** For a query: what to ask. */
  readonly query?: QueryInput;
  readonly state: NeedState;
  /** Null until its size is known. */
  readonly sizeBytes: number | null;
  /** Why it is not ready, and the fix. If it is ready: a warning, or empty. */
  readonly reason: string;
}

export interface PackReport {
  /** Whether every need will open in its slot with no peer in reach. */
  readonly ready: boolean;
  /** One line for people. */
  readonly verdict: string;
  /** The span that it covers. */
  readonly from: number;
  readonly until: number;
  /** Soonest first. */
  readonly needs: readonly PackedNeed[];
}

export interface PackProgress {
  readonly activity: string;
  readonly need: string;
  /** This need's place among all, from 1. */
  readonly index: number;
  readonly count: number;
  /** Of this need. */
  readonly doneBytes: number;
  readonly sizeBytes: number | null;
}

export interface PackOptions {
  /** How far ahead to pack. The agent's horizon if left out, or else 24 hours. */
  readonly forMs?: number;
  /** Only reports, and fetches nothing. */
  readonly check?: boolean;
  /** Whether files are read back from the disk and checked. On by default. */
  readonly verify?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: PackProgress) => void;
}

/** How much of a need this node holds. */
export interface Holding {
  /** `partial`: some of it would open with no peer in reach, but not all. */
  readonly held: 'none' | 'partial' | 'whole';
  /** The room that it takes in the cache, once whole; undefined if that is not known. */
  readonly weightBytes?: number;
  /** Its size for people, if that differs from its weight. */
  readonly sizeBytes?: number;
  /** It opens until then; `Infinity` if it opens at any age. */
  readonly usableUntil: number;
  /** When to ask whether it has changed. */
  readonly refreshAt: number;
  /** The queries whose cache entries make it up. They are kept from eviction. */
  readonly entries: readonly Query[];
  /** Why it is not whole, with the fix; or a warning about one that is whole. */
  readonly remark?: string;
}

export interface NeedTerms {
  readonly reason: Reason;
  /** Whether a private activity needs it. */
  readonly private: boolean;
}

export interface NeedFetchOptions extends NeedTerms {
  readonly signal: AbortSignal;
  /** Whether the owner asked for this pack and waits for it. */
  readonly explicit: boolean;
  /** The end of its slot. A copy that is fresh until then is good enough. */
  readonly neededUntil: number;
  /** A need that weighs more is refused with a `LimitError`, or a `FileError` of code `TOO_LARGE`. */
  readonly maxBytes: number;
  /** Call before fetching a query, so that its answer is let in and kept. */
  readonly keep: (query: Query) => void;
  readonly onProgress: (doneBytes: number, sizeBytes: number) => void;
}

/** One thing that an activity needs. */
export interface PackItem {
  /** For people, and unique within its kind. */
  readonly name: string;
  /** See `PackedNeed.query`. */
  readonly input?: QueryInput;
  /** Sends nothing. With `verify`, it also reads back what is on disk. */
  inspect(options: { readonly verify: boolean; readonly private: boolean }): Promise<Holding>;
  /** Brings what is absent or out of date. Rejects with an error whose message gives the cause and the fix. */
  fetch(options: NeedFetchOptions): Promise<void>;
  /** Whether `fetch` has anybody to ask just now. */
  canReach(): boolean;
  /** Calls back when it should be fetched again. Without this, it goes by `Holding.refreshAt`. */
  watch?(changed: () => void, terms: NeedTerms): Cancel | undefined;
}

/** A kind of need: queries, files, SPARQL. Add one with `agent.addNeedKind`. */
export interface NeedKind {
  readonly name: string;
  /** The needs of this kind that an activity has in one slot. */
  itemsOf(activity: Activity, slot: Occurrence): readonly PackItem[] | Promise<readonly PackItem[]>;
}
