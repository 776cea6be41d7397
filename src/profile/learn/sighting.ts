import type { Point } from '../../model/place.js';
import type { QueryInput } from '../../model/query.js';

/** An observation on the owner's wall clock. */
export interface Sighting {
  /** Local days since 1 January 1970. */
  readonly day: number;
  /** The quarter of an hour, 0 to 95. */
  readonly quarter: number;
  readonly activities: readonly string[];
  readonly query: QueryInput | undefined;
  readonly key: string | undefined;
  readonly location: Point | undefined;
}

export const QUARTER_SECONDS = 900;
export const QUARTERS = 96;

export function groupBy<T, K>(
  items: Iterable<T>,
  keysOf: (item: T) => readonly (K | undefined)[],
): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      if (key === undefined) continue;
      const group = groups.get(key);
      if (group) group.push(item);
      else groups.set(key, [item]);
    }
  }
  return groups;
}
