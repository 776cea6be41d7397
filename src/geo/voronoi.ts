import { Delaunay } from 'd3-delaunay';
import type { Point } from '../model/place.js';
import { distanceMetres, EARTH_RADIUS_METRES, SLACK_METRES } from './distance.js';
import type { Site, SiteIndex, SiteMatch } from './site-index.js';
import { dot, lengthOf, meanPoint, minus, Plane, type Vector, vectorOf, type Xy } from './sphere.js';

// Rounding error in the difference of two unit vectors. It decides where two sites are almost one.
const VECTOR_ERROR = 4e-15;
/** A cell with more neighbours, such as the middle of a huge ring, would cost far more than it could save. */
const MAX_RIVALS = 2048;

/** Enough sites around a cell to hold nearly all of its neighbours. */
const NEARBY_SITES = 24;

/**
 * The Voronoi cell on the sphere, of any order: the corners of the part of the convex `frame` where `found` are
 * the nearest places, drawn just inside the true border. Empty if ties leave no such area.
 */
export function voronoiCell(index: SiteIndex, found: readonly SiteMatch[], frame: readonly Point[]): Point[] {
  const taken = new Map<Site, number>();
  for (const { site } of found) taken.set(site, (taken.get(site) ?? 0) + 1);
  const members = [...taken.keys()].map((site) => ({ site, vector: vectorOf(site) }));
  const seen = new Set(members.map(({ site }) => site.index));
  const plane = new Plane(meanPoint(frame));
  let ring = frame.map((corner) => plane.gnomonic(vectorOf(corner)));
  const exclude = (rival: Site): void => {
    seen.add(rival.index);
    const vector = vectorOf(rival);
    for (const member of members) {
      if (member.site !== rival) ring = clip(ring, plane, minus(member.vector, vector));
    }
  };

  // The places that were left out at a site are rivals of every other member.
  for (const [site, count] of taken) if (count < site.places.length) exclude(site);
  for (const neighbour of delaunayNeighbours(index, [...taken.keys()])) exclude(neighbour);
  // A local triangulation can lack a far neighbour. Cells are convex, so the polygon is inside the true one
  // once every corner is.
  const checked = new Set<Xy>();
  const unchecked = (): Xy | undefined => ring.find((corner) => !checked.has(corner));
  for (let corner = unchecked(); corner; corner = unchecked()) {
    const point = plane.pointAt(...corner);
    const farthest = Math.max(...members.map(({ site }) => distanceMetres(point, site)));
    const [rival] = index.nearestSites(point, 1, farthest, (at) => !seen.has(at));
    if (!rival || distanceMetres(point, rival) > farthest + SLACK_METRES) checked.add(corner);
    else if (seen.size > members.length + MAX_RIVALS) return [];
    else exclude(rival);
  }
  const corners = ring.filter((corner, at) => !isBeside(corner, ring.at(at - 1) as Xy));
  return corners.length < 3 ? [] : corners.map(([x, y]) => plane.pointAt(x, y));
}

/** Only the sites nearby are triangulated, so a cell costs the same in a file of any size. */
function delaunayNeighbours(index: SiteIndex, members: readonly Site[]): Set<Site> {
  const middle = meanPoint(members);
  const sites = [
    ...new Set([...members, ...index.nearestSites(middle, 2 * members.length + NEARBY_SITES, Infinity)]),
  ];
  const plane = new Plane(middle);
  const delaunay = Delaunay.from(sites.map((site) => plane.stereographic(vectorOf(site))));
  const neighbours = members.flatMap((_, at) => [...delaunay.neighbors(at)]);
  return new Set(neighbours.flatMap((at) => (at < members.length ? [] : (sites[at] ?? []))));
}

function isBeside(a: Xy, b: Xy): boolean {
  return Math.hypot(a[0] - b[0], a[1] - b[1]) < 10 * SLACK_METRES;
}

/** The part of a convex ring on the side of a great circle to which `normal` points. */
function clip(ring: readonly Xy[], plane: Plane, normal: Vector): Xy[] {
  const margin = VECTOR_ERROR * EARTH_RADIUS_METRES + lengthOf(normal) * SLACK_METRES;
  const base = dot(normal, plane.up) * EARTH_RADIUS_METRES - margin;
  const [east, north] = [dot(normal, plane.east), dot(normal, plane.north)];
  const depthOf = ([x, y]: Xy): number => base + east * x + north * y;
  const kept: Xy[] = [];
  for (const [at, to] of ring.entries()) {
    const from = ring.at(at - 1) as Xy;
    const [before, after] = [depthOf(from), depthOf(to)];
    if (before > 0 !== after > 0) {
      const share = before / (before - after);
      kept.push([from[0] + (to[0] - from[0]) * share, from[1] + (to[1] - from[1]) * share]);
    }
    if (after > 0) kept.push(to);
  }
  return kept;
}
