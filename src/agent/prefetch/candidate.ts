import type { Suggestion } from '../reports.js';

/** A query that a prefetcher would like to make. */
export interface PrefetchCandidate extends Suggestion {
  /** Whether it is wanted although a fresh copy is cached. */
  readonly early?: boolean;
  /** Whether it stems from a private activity, where the query alone does not show that. */
  readonly private?: boolean;
  /** Whether it counts toward the provider's hints. */
  readonly demand?: boolean;
}
