import type { Disc } from './scope.js';
import type { Term } from './terms.js';

/** More subjects than this would let most others through the filter that announces them. */
export const MAX_EXTENT_SUBJECTS = 3200;

/** What a provider holds, more exactly than its topics can say. A field that is left out means "anything". */
export interface Extent {
  /** Every place that it has lies in one of these. Empty if it answers no query that has a place part. */
  readonly areas?: readonly Disc[];
  /** Every subject that it answers for; see `subjectsOf`. */
  readonly subjects?: ReadonlySet<Term>;
}

/** The distinct subjects of some items, or undefined if they are too many to announce. */
export function subjectsOf<T>(items: Iterable<T>, subjectOf: (item: T) => Term): Set<Term> | undefined {
  const subjects = new Set<Term>();
  for (const item of items) if (subjects.add(subjectOf(item)).size > MAX_EXTENT_SUBJECTS) return undefined;
  return subjects;
}

/** The extent of several providers that speak as one. */
export function unionOfExtents(extents: readonly (Extent | undefined)[]): Extent {
  if (extents.length === 1) return extents[0] ?? {};
  const areas = extents.map((extent) => extent?.areas);
  const subjects = extents.map((extent) => extent?.subjects);
  return {
    areas: areas.every((some) => some !== undefined) ? areas.flat() : undefined,
    subjects: subjects.every((some) => some !== undefined)
      ? subjectsOf(
          subjects.flatMap((some) => [...some]),
          (subject) => subject,
        )
      : undefined,
  };
}
