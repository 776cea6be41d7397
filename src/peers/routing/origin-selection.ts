import { narrow } from '../../cache/containment.js';
import { distanceMetres, SLACK_METRES } from '../../geo/distance.js';
import { placesOf, rankFrom } from '../../geo/places.js';
import type { Answer } from '../../model/answer.js';
import type { Query } from '../../model/query.js';
import type { Disc } from '../../model/scope.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Clock, MINUTE_MS } from '../../util/clock.js';

// Which origins a query needs, and in what order. The router and the simulator both decide with this file.

/** An origin in reach whose announcement matches a query. */
export interface OriginInReach {
  readonly id: string;
  readonly isOwnDevice: boolean;
  /** None of its places is nearer to the query's point than this; see `gapMetresTo`. */
  readonly gapMetres: number;
  /** Stands for its present announcement: a new one is another object. */
  readonly announcement: object;
}

/** The least distance from the point of a search to any place within the areas. 0 if that is not known. */
export function gapMetresTo(areas: readonly Disc[] | undefined, { place }: Query): number {
  if (!areas || (place?.kind !== 'nearest' && place?.kind !== 'within')) return 0;
  let gap = Infinity;
  for (const { centre, radiusMetres } of areas)
    gap = Math.min(gap, distanceMetres(place.at, centre) - radiusMetres);
  return Math.max(0, gap);
}

/** Those of the origins that could change the answer which the `held` parts give. */
export function originsNeeded<T extends OriginInReach>(
  query: Query,
  origins: readonly T[],
  held: readonly Answer[],
  isOwnDevice: (origin: string) => boolean,
): T[] {
  const others = origins.filter(({ id }) => !held.some(({ provider }) => provider === id));
  if (others.length === 0) return others;
  if (isAboutOneSubject(query)) {
    const isSettled = held.some((part) => isOwnDevice(part.provider) && narrow(part, query)?.length);
    return isSettled ? others.filter((origin) => origin.isOwnDevice) : others;
  }
  if (others.every(({ gapMetres }) => gapMetres === 0)) return others;
  const limitMetres = searchRadiusMetres(query, held) + SLACK_METRES;
  const near = others.filter(({ gapMetres }) => gapMetres <= limitMetres);
  // "Nothing within 500 m" is an answer too, and somebody must sign it.
  return near.length > 0 || held.length > 0 ? near : nearestOf(others).slice(0, 1);
}

/** Those to ask now. What they say may spare the others: own devices on one subject, else the nearest. */
export function firstWave<T extends OriginInReach>(query: Query, origins: readonly T[]): readonly T[] {
  if (origins.length < 2) return origins;
  const own = isAboutOneSubject(query) ? origins.filter((origin) => origin.isOwnDevice) : [];
  return own.length > 0 ? own : nearestOf(origins);
}

function isAboutOneSubject({ subject, place }: Query): boolean {
  return subject !== null && place === null;
}

function nearestOf<T extends OriginInReach>(origins: readonly T[]): T[] {
  const least = origins.reduce((gap, { gapMetres }) => Math.min(gap, gapMetres), Infinity);
  return origins.filter(({ gapMetres }) => gapMetres === least);
}

/** min(the query's radius, the distance to the k-th nearest place held): no place further off can count. */
function searchRadiusMetres(query: Query, held: readonly Answer[]): number {
  const { place } = query;
  if (place?.kind !== 'nearest' && place?.kind !== 'within') return Infinity;
  const radiusMetres = place.kind === 'within' ? place.radiusMetres : Infinity;
  if (place.k === undefined) return radiusMetres;
  const places = placesOf(held.flatMap((part) => narrow(part, query) ?? []));
  return Math.min(radiusMetres, rankFrom(place.at, places)[place.k - 1]?.metres ?? Infinity);
}

const MAX_ABSENCES = 4096;
/** An origin's data may change with no change in what it announces. */
const ABSENCE_LIFE_MS = MINUTE_MS;

/** Remembers who had nothing on a query, so that not every use of the other origins' parts asks them again. */
export class Absences {
  private readonly known = new BoundedMap<string, { announcement: WeakRef<object>; until: number }>(
    MAX_ABSENCES,
  );

  constructor(private readonly clock: Clock) {}

  add({ id, announcement }: OriginInReach, query: Query): void {
    const until = this.clock.now() + ABSENCE_LIFE_MS;
    this.known.set(`${id} ${query.key}`, { announcement: new WeakRef(announcement), until });
  }

  has({ id, announcement }: OriginInReach, query: Query): boolean {
    const absence = this.known.size > 0 ? this.known.get(`${id} ${query.key}`) : undefined;
    return absence?.announcement.deref() === announcement && this.clock.now() < absence.until;
  }
}
