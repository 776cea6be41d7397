import type { Fetched } from '../model/answer.js';
import type { Motion } from '../model/place.js';
import type { Query } from '../model/query.js';
import type { Entry } from './entry.js';

/** A group of queries that the profile values alike. It is the one place where their utility is cached. */
export interface Interest {
  /** 1 to 10. */
  readonly utility: number;
}

/** A time that the owner has set aside for an activity. */
export interface AgendaSlot {
  readonly start: number;
  readonly end: number;
  /** The share of the activity's requests that are for the query. `justAsked` leaves out the request just made. */
  shareOf(query: Query, justAsked: boolean): number;
}

/** A time in which an origin is usually out of reach. */
export interface Gap {
  readonly start: number;
  readonly end: number;
}

/** What a policy may know of the world. `motion` and the utilities change while it runs. */
export interface PolicyContext {
  readonly capacityBytes: number;
  /** Named constants that override the policy's defaults. */
  readonly settings: Readonly<Record<string, number>>;
  readonly motion: Motion | undefined;
  /** The owner's IANA zone. */
  readonly zone: string;
  interestIn(query: Query): Interest;
  /** The written profile's running and coming slots. A new array each time that the rules have run. */
  readonly agenda: readonly AgendaSlot[];
  /** How far rules on the query's topics have raised its utility over that of its activity, or lowered it. */
  topicShiftOf(query: Query): number;
  /** The origin's next gap within a day. It has started already if the origin is in reach later than usual. */
  nextGap(origin: string, now: number): Gap | undefined;
}

/** What prefetching may spend: the bytes in hand, and the bytes earned for each byte that is asked for. */
export interface Funds {
  readonly leftBytes: number;
  readonly ratio: number;
  /** Whether more comes with time alone. */
  readonly refills: boolean;
}

/** The best thing to fetch now, if anything is worth it, and when to ask again if nothing happens. */
export interface Forecast {
  /** `text` says why, for people. */
  readonly candidate?: { readonly query: Query; readonly text: string };
  readonly againAt: number;
}

/** An entry's rank, lowest evicted first, and the named numbers that it was made from. */
export interface Weight {
  readonly value: number;
  readonly terms: Readonly<Record<string, number>>;
}

/** Ranks entries for eviction. The cache drops expired entries first and keeps the count of bytes. */
export interface Policy<State = unknown> {
  /** The entry is now in the cache. `references` is 0 if it was prefetched. */
  added(entry: Entry<State>, now: number): void;
  /** An explicit query hit it. `references` is already raised. */
  touched(entry: Entry<State>, now: number): void;
  /** It has left: as the last `victim`, or because it expired, was invalidated or changed its size. */
  removed(entry: Entry<State>, now: number, evicted: boolean): void;
  /**
   * The entry to drop to make room for `incoming`, which is not added yet; or `incoming` itself, to decline
   * it. Called until there is room, and never on an empty cache.
   */
  victim(incoming: Entry<State>, now: number): Entry<State>;

  /** An explicit query missed. Each explicit query gives one call: this or `touched`. */
  missed?(query: Query, now: number): void;
  /** An answer came in from the network, whether or not it will be kept. */
  fetched?(fetched: Fetched): void;
  /** The owner has moved; `context.motion` has changed. */
  moved?(motion: Motion, now: number): void;
  /** Picks prefetches by the policy's own estimate, from the queries that are `open` to it. */
  forecast?(now: number, funds: Funds, open: (query: Query) => boolean): Forecast;
  /** Whether a prefetch that the profile calls for is worth its bytes and what it would push out. */
  approves?(query: Query, now: number, funds: Funds): boolean;
  /** Set if the forecast covers what history, learned needs and refresh-ahead would fetch. */
  readonly learnsHabits?: boolean;
  /** A query from the stored history, made before the agent started. Oldest first. */
  recall?(query: Query, at: number): void;
  /** For explanations. Changes nothing. */
  weigh?(entry: Entry<State>, now: number): Weight;
}

export type PolicyFactory = (context: PolicyContext) => Policy;
