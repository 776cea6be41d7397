import type { Answer } from '../model/answer.js';
import type { Point } from '../model/place.js';
import { CATEGORY } from '../model/query.js';
import { literal, type Quad, SCHEMA, type Term, textOf, WGS84 } from '../model/terms.js';
import { distanceMetres } from './distance.js';
import type { Outline } from './outline.js';

export interface Place extends Point {
  /** Its IRI. Of places at the same distance, the lower id comes first. */
  readonly id: Term;
  /** Empty if it has none. */
  readonly name: string;
  /** As `normalName` gives them. */
  readonly categories?: readonly string[];
  /** Whatever else is known of it. */
  readonly details?: readonly (readonly [predicate: Term, object: Term])[];
  /** The city, zip code and zones of its address, as `normalName` gives them. */
  readonly areas?: readonly string[];
  /** Its border, if it is itself an area. */
  readonly outline?: Outline;
}

export interface RankedPlace<P extends Place = Place> {
  readonly place: P;
  readonly metres: number;
}

const NAME = `${SCHEMA}name`;
const LAT = `${WGS84}lat`;
const LON = `${WGS84}long`;

export function placeToQuads({ id, name, lat, lon, categories = [], details = [] }: Place): Quad[] {
  const quads: Quad[] = name === '' ? [] : [[id, NAME, literal(name)]];
  quads.push([id, LAT, literal(lat)], [id, LON, literal(lon)]);
  for (const category of categories) quads.push([id, CATEGORY, literal(category)]);
  for (const [predicate, object] of details) quads.push([id, predicate, object]);
  return quads;
}

/** A place read back from an answer, with the quads that describe it. */
export interface DescribedPlace extends Place {
  readonly quads: readonly Quad[];
}

/** The subjects that have a position, in the order of the quads. */
export function placesOf(quads: readonly Quad[]): DescribedPlace[] {
  const subjects = new Map<Term, { id: Term; name: string; lat: number; lon: number; quads: Quad[] }>();
  for (const quad of quads) {
    const [id, predicate, object] = quad;
    const place = subjects.get(id) ?? { id, name: '', lat: Number.NaN, lon: Number.NaN, quads: [] };
    subjects.set(id, place);
    place.quads.push(quad);
    if (predicate === NAME) place.name ||= textOf(object);
    else if (predicate === LAT) place.lat = Number.parseFloat(textOf(object));
    else if (predicate === LON) place.lon = Number.parseFloat(textOf(object));
  }
  return [...subjects.values()].filter(isOnEarth);
}

export function isOnEarth({ lat, lon }: Point): boolean {
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180;
}

/** Where the first place of an answer is. */
export function positionOf({ quads }: Pick<Answer, 'quads'>): Point | undefined {
  const lat = quads.find((quad) => quad[1] === LAT);
  const lon = lat && quads.find((quad) => quad[1] === LON && quad[0] === lat[0]);
  if (!lat || !lon) return undefined;
  const point = { lat: Number.parseFloat(textOf(lat[2])), lon: Number.parseFloat(textOf(lon[2])) };
  return isOnEarth(point) ? point : undefined;
}

export function byId(a: Place, b: Place): number {
  return a.id < b.id ? -1 : Number(a.id > b.id);
}

/** The one order of every place answer, at the provider and in a cache alike. */
export function nearestFirst(a: RankedPlace, b: RankedPlace): number {
  return a.metres - b.metres || byId(a.place, b.place);
}

export function rankFrom<P extends Place>(at: Point, places: readonly P[]): RankedPlace<P>[] {
  return places.map((place) => ({ place, metres: distanceMetres(at, place) })).sort(nearestFirst);
}
