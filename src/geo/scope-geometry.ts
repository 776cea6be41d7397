import type { Point } from '../model/place.js';
import type { Disc, RoadScope, Scope } from '../model/scope.js';
import { destination, distanceMetres, EARTH_RADIUS_METRES, SLACK_METRES } from './distance.js';
import { dot, meanPoint, Plane, polygonSquareMetres, vectorOf } from './sphere.js';

/** What is worked out once for each polygon or road scope. */
interface ProjectedScope {
  readonly bounds: Disc;
  readonly plane: Plane;
  /** A polygon's corners on the plane: x, y, x, y… Empty if it spans a hemisphere, and so has no inside. */
  readonly ring: readonly number[];
  areaSquareMetres?: number;
}

const shapes = new WeakMap<Scope, ProjectedScope>();

function shapeOf(scope: Exclude<Scope, { kind: 'circle' }>): ProjectedScope {
  let shape = shapes.get(scope);
  if (shape) return shape;
  const discs =
    scope.kind === 'road' ? scope.discs : scope.corners.map((centre) => ({ centre, radiusMetres: 0 }));
  const centre = meanPoint(discs.map((disc) => disc.centre));
  const reach = Math.max(...discs.map((disc) => distanceMetres(centre, disc.centre) + disc.radiusMetres));
  const plane = new Plane(centre);
  const corners = scope.kind === 'polygon' ? scope.corners.map(vectorOf) : [];
  const ring = corners.every((corner) => dot(corner, plane.up) > 0)
    ? corners.flatMap((corner) => plane.gnomonic(corner))
    : [];
  shape = { bounds: { centre, radiusMetres: reach + SLACK_METRES }, plane, ring };
  shapes.set(scope, shape);
  return shape;
}

export function discContains({ centre, radiusMetres }: Disc, point: Point): boolean {
  return distanceMetres(centre, point) <= radiusMetres;
}

export function scopeContains(scope: Scope, point: Point): boolean {
  if (scope.kind === 'circle') return discContains(scope, point);
  if (scope.kind === 'road') return scope.discs.some((disc) => discContains(disc, point));
  const { plane, ring } = shapeOf(scope);
  const vector = vectorOf(point);
  if (dot(vector, plane.up) <= 0) return false;
  const [x, y] = plane.gnomonic(vector);
  let inside = false;
  for (let to = 0, from = ring.length - 2; to < ring.length; from = to, to += 2) {
    const fromY = ring[from + 1] as number;
    const toY = ring[to + 1] as number;
    if (fromY > y === toY > y) continue;
    const fromX = ring[from] as number;
    if (x < fromX + ((y - fromY) / (toY - fromY)) * ((ring[to] as number) - fromX)) inside = !inside;
  }
  return inside;
}

/** A disc that holds the whole scope. */
export function scopeBounds(scope: Scope): Disc {
  return scope.kind === 'circle' ? scope : shapeOf(scope).bounds;
}

/** A circle's centre, or the mean of the corners or discs. */
export function scopeCentre(scope: Scope): Point {
  return scopeBounds(scope).centre;
}

/** Exact for circles and polygons; sampled for the overlapping discs of a road scope. */
export function scopeAreaSquareMetres(scope: Scope): number {
  if (scope.kind === 'circle') return discSquareMetres(scope);
  const shape = shapeOf(scope);
  shape.areaSquareMetres ??=
    scope.kind === 'road' ? unionSquareMetres(scope.discs) : polygonSquareMetres(scope.corners.map(vectorOf));
  return shape.areaSquareMetres;
}

function discSquareMetres({ radiusMetres }: Disc): number {
  const angle = Math.min(Math.PI, radiusMetres / EARTH_RADIUS_METRES);
  return 4 * Math.PI * (EARTH_RADIUS_METRES * Math.sin(angle / 2)) ** 2;
}

const SAMPLES_PER_DISC = 32;
// Successive samples turn by this much, which spreads them evenly over a disc.
const GOLDEN_ANGLE_DEGREES = 137.508;

function unionSquareMetres(discs: readonly Disc[]): number {
  let area = 0;
  for (const [index, disc] of discs.entries()) {
    const earlier = discs.slice(0, index);
    for (let sample = 0; sample < SAMPLES_PER_DISC; sample++) {
      const metres = disc.radiusMetres * Math.sqrt((sample + 0.5) / SAMPLES_PER_DISC);
      const point = destination(disc.centre, sample * GOLDEN_ANGLE_DEGREES, metres);
      if (!earlier.some((other) => discContains(other, point)))
        area += discSquareMetres(disc) / SAMPLES_PER_DISC;
    }
  }
  return area;
}

/**
 * The network distance of Jane et al. (2008) from `from` to the scope's `place`: a straight line to the
 * nearest generator that the scope names, then that generator's precomputed distance by road.
 */
export function networkDistanceMetres(scope: RoadScope, place: Point, from: Point): number {
  let straight = distanceMetres(from, place);
  if (scopeContains(scope, from)) return straight;
  let byRoad = 0;
  for (const approach of scope.approaches) {
    const metres = distanceMetres(from, approach.from);
    if (metres < straight) [straight, byRoad] = [metres, approach.metres];
  }
  return straight + byRoad;
}
