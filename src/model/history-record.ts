import type { Point } from './place.js';
import type { Query } from './query.js';

/** One explicit query, and the circumstances in which it was made. */
export interface HistoryRecord {
  readonly at: number;
  readonly query: Query;
  /** The activities that were running, or the one that the caller named. */
  readonly activities: readonly string[];
  readonly location: Point | undefined;
}
