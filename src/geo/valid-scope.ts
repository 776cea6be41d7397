import polylabel from 'polylabel';
import type { Point } from '../model/place.js';
import { MAX_CORNERS, type Scope, scopeBytes } from '../model/scope.js';
import { EARTH_RADIUS_METRES, SLACK_METRES } from './distance.js';
import { scopeAreaSquareMetres } from './scope-geometry.js';
import {
  cross,
  dot,
  lengthOf,
  meanPoint,
  minus,
  Plane,
  polygonSquareMetres,
  triangleSquareMetres,
  type Vector,
  vectorOf,
} from './sphere.js';

/**
 * The k nearest places stay the same throughout their Voronoi cell, so an answer is sent with a shape inside that
 * cell: its valid scope. The schemes are those of Zheng, Xu and Lee (2002):
 * - `pe`, polygonal endpoints: every corner of the cell;
 * - `ac`, approximate circle: the inscribed circle;
 * - `ceb`, caching-efficiency-based: whichever of the circle and `innerPolygons` has the best `cachingEfficiency`.
 */
export const SCOPE_SCHEMES = ['ceb', 'pe', 'ac'] as const;
export type ScopeScheme = (typeof SCOPE_SCHEMES)[number];

/** `E = share of the cell's area × D / (D + scope bytes)`, where D is the size of the data (Zheng et al. 2002). */
export function cachingEfficiency(areaShare: number, overheadBytes: number, dataBytes: number): number {
  return (areaShare * dataBytes) / (dataBytes + overheadBytes);
}

/** The scope to send for a convex cell. It never reaches outside it, and may leave out the point asked about. */
export function scopeOfCell(
  cell: readonly Point[],
  scheme: ScopeScheme,
  dataBytes: number,
): Scope | undefined {
  if (cell.length < 3) return undefined;
  if (scheme === 'ac') return inscribedCircle(cell);
  if (scheme === 'pe') return innerPolygons(cell).next().value;
  const cellArea = polygonSquareMetres(cell.map(vectorOf));
  let best: { scope?: Scope; efficiency: number } = { efficiency: 0 };
  for (const scope of [inscribedCircle(cell), ...innerPolygons(cell)]) {
    if (!scope) continue;
    const efficiency = cachingEfficiency(
      scopeAreaSquareMetres(scope) / cellArea,
      scopeBytes(scope),
      dataBytes,
    );
    if (efficiency > best.efficiency) best = { scope, efficiency };
  }
  return best.scope;
}

/** The cell, then what is left as the corner that costs the least area is dropped, down to a triangle. */
export function* innerPolygons(cell: readonly Point[]): Generator<Scope, undefined> {
  const corners = [...cell];
  const vectors = cell.map(vectorOf);
  const lossAt = (at: number): number => {
    const [before, after] = [vectors.at(at - 1) as Vector, vectors[(at + 1) % vectors.length] as Vector];
    return Math.abs(triangleSquareMetres(before, vectors[at] as Vector, after));
  };
  while (corners.length >= 3) {
    if (corners.length <= MAX_CORNERS) yield { kind: 'polygon', corners: [...corners] };
    const losses = vectors.map((_, at) => lossAt(at));
    const cheapest = losses.reduce((least, loss, at) => (loss < (losses[least] as number) ? at : least), 0);
    corners.splice(cheapest, 1);
    vectors.splice(cheapest, 1);
  }
}

// The search for the centre stops within this share of the radius, or of the length of a sliver.
const RADIUS_PRECISION = 1 / 500;
const LENGTH_PRECISION = 1 / 5000;

export function inscribedCircle(cell: readonly Point[]): Scope | undefined {
  const middle = meanPoint(cell);
  const plane = new Plane(middle);
  const vectors = cell.map(vectorOf);
  const ring = vectors.map((vector) => plane.gnomonic(vector));
  const reach = Math.max(...ring.map(([x, y]) => Math.hypot(x, y)));
  const roughRadius = polygonSquareMetres(vectors) / (4 * reach);
  const found = polylabel([ring], Math.max(roughRadius * RADIUS_PRECISION, reach * LENGTH_PRECISION));
  const centre = found.distance > 0 ? plane.pointAt(found[0], found[1]) : middle;

  // The plane stretches lengths, so the radius is measured on the sphere, to the great circle of each edge.
  const up = vectorOf(centre);
  const clearances = vectors.map((to, at) => {
    const normal = cross(to, minus(vectors.at(at - 1) as Vector, to));
    return Math.asin(Math.abs(dot(minus(up, to), normal)) / lengthOf(normal)) * EARTH_RADIUS_METRES;
  });
  const radiusMetres = Math.min(...clearances) * (1 - 1e-6) - SLACK_METRES;
  return radiusMetres > 0 ? { kind: 'circle', centre, radiusMetres } : undefined;
}
