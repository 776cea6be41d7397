import type { Disc } from './scope.js';
import type { Term } from './terms.js';

/** What a provider holds, more exactly than its topics can say. A field that is left out means "anything". */
export interface Extent {
  /** Every place that it has lies in one of these. Empty if it answers no query that has a place part. */
  readonly areas?: readonly Disc[];
  /** Every subject that it answers for. */
  readonly subjects?: ReadonlySet<Term> | ReadonlyMap<Term, unknown>;
}

/** The extent of several providers that speak as one. */
export function unionOfExtents(extents: readonly (Extent | undefined)[]): Extent {
  if (extents.length === 1) return extents[0] ?? {};
  const areas = extents.map((extent) => extent?.areas);
  const subjects = extents.map((extent) => extent?.subjects);
  return {
    areas: areas.every((some) => some !== undefined) ? areas.flat() : undefined,
    subjects: subjects.every((some) => some !== undefined)
      ? new Set(subjects.flatMap((some) => [...some.keys()]))
      : undefined,
  };
}
