import type { PolicyFactory } from '../cache/policy.js';
import type { FileOptions } from '../files/options.js';
import type { Network } from '../model/network.js';
import type { Provider } from '../model/provider.js';
import type { Profile } from '../profile/model.js';
import type { RuleSet } from '../rules/rule-set.js';
import type { Store } from '../store/store.js';
import { type Clock, DAY_MS } from '../util/clock.js';

export const DEFAULT_HORIZON_MS = DAY_MS;
export const MAX_HORIZON_MS = 366 * DAY_MS;

/**
 * Where prefetches come from: what the profile declares (`needs`), what was asked in the activity before
 * (`history`), the predicted next place (`places`), cached entries about to expire (`refresh`), or the policy's
 * own estimate (`estimate`, which only `adaptive` has); what was asked for with nobody in reach (`misses`), what a coming
 * time without a link will need (`gap`), or what providers say is popular (`hints`).
 */
export const PREFETCHERS = [
  'needs',
  'history',
  'places',
  'refresh',
  'estimate',
  'misses',
  'gap',
  'hints',
] as const;
export type PrefetcherName = (typeof PREFETCHERS)[number];

export interface AgentOptions {
  readonly clock: Clock;
  readonly network: Network;
  /** Without one, nothing outlasts the agent. */
  readonly store?: Store;
  readonly cacheBytes: number;
  /** A name in the registry, or a policy of your own. */
  readonly policy?: string | PolicyFactory;
  readonly policySettings?: Readonly<Record<string, number>>;
  readonly profile?: Profile;
  /** The IANA zone in which habits are kept when there is no profile. UTC by default, so that simulations repeat. */
  readonly zone?: string;
  /** The default rules if left out. One set can serve many agents, which then share its results. */
  readonly rules?: RuleSet;
  readonly providers?: readonly Provider[];
  /** `true` picks the prefetchers that suit the policy. On by default. */
  readonly prefetch?: boolean | readonly PrefetcherName[];
  /** Prefetched bytes stay within this many times the bytes that explicit queries ask for, plus the allowance. */
  readonly budget?: number;
  /** Prefetch bytes granted each day whatever is asked. 0 if `budget` is given, else the cache's size. */
  readonly allowanceBytesPerDay?: number;
  /** Whether peers are answered from the cache. On by default. */
  readonly share?: boolean;
  /** Whether to keep learning slots and needs from history, beside the written profile. Off by default. */
  readonly learn?: boolean;
  /** Declared needs are packed this far ahead, outside the budget. With 0, the default, they are only prefetched. */
  readonly horizonMs?: number;
  /** Whether files are chosen by what events say and by use. If not, an event gets only those that it spells out. */
  readonly suggest?: boolean;
  /** Whether `explain` also tells of entries that have left. On by default; it weighs each victim, which takes time. */
  readonly explainsDepartures?: boolean;
  /** Whether hints about what is popular are given and taken. Off by default. */
  readonly hints?: boolean;
  /** Whether all that it provides is for any peer, even what is by default for paired devices only. */
  readonly public?: boolean;
  /** Where files are kept, and how their blocks travel. Without it the agent has no files. */
  readonly content?: FileOptions;
}

export interface QueryOptions {
  readonly signal?: AbortSignal;
  /** When nobody in reach answers, take an expired answer, marked `stale`, over an error. */
  readonly allowStale?: boolean;
  /** The activity that the query belongs to, if not the one that the profile says is running. */
  readonly activity?: string;
}
