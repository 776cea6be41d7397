import type { HistoryRecord } from '../../model/history-record.js';
import type { Point } from '../../model/place.js';
import { CATEGORY, type Query, type QueryInput } from '../../model/query.js';
import { isLiteral, type Term, textOf } from '../../model/terms.js';

/** One thing that the owner did. */
export interface Observation {
  readonly at: number;
  readonly activity?: string;
  /** Other activities that were running too. */
  readonly alongside?: readonly string[];
  readonly query?: QueryInput;
  readonly location?: Point;
}

export function observationOf({ at, activities, query, location }: HistoryRecord): Observation {
  const [activity, ...alongside] = activities;
  return { at, activity, alongside, location, query: habitualForm(query, location) };
}

/** Equal for two spellings of one need, given whole IRIs. */
export function needKey(query: QueryInput): string {
  const { subject, predicate, object, category, at, k, radiusMetres, by } = query;
  const pattern = `${subject ?? '?'} ${predicate ?? '?'} ${object ?? '?'}`;
  if ((category ?? at ?? k ?? radiusMetres ?? by ?? query.in) === undefined) return pattern;
  const count = k ?? (radiusMetres === undefined ? 1 : undefined);
  return JSON.stringify([pattern, category, at?.lat, at?.lon, count, radiusMetres, by ?? 'line', query.in]);
}

/** "Near me" is one habit wherever it is asked, so a point that is the owner's own is left out. */
function habitualForm(query: Query, location: Point | undefined): QueryInput {
  const { subject, predicate, object, place } = query;
  const pattern: QueryInput =
    place && place.kind !== 'at' && subject === null && predicate === CATEGORY && object !== null
      ? { category: textOf(object) }
      : {
          ...(subject && { subject: spell(subject) }),
          ...(predicate && { predicate: spell(predicate) }),
          ...(object && { object: spell(object) }),
        };
  if (!place) return pattern;
  if (place.kind === 'in') return { ...pattern, in: place.name };
  const { kind, at, ...extent } = place;
  const nearMe = kind !== 'at' && at.lat === location?.lat && at.lon === location.lon;
  return { ...pattern, ...extent, ...(!nearMe && { at }) };
}

function spell(term: Term): string {
  return isLiteral(term) ? term.replace(/"\^\^([^"]+)$/, '"^^<$1>') : `<${term}>`;
}
