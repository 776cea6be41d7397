import type { Point } from '../model/place.js';
import { dot, meanPoint, Plane, vectorOf } from './sphere.js';

const MARGIN_SHARE = 0.1;
const MIN_MARGIN_METRES = 1000;
/** Frames stay well inside a hemisphere, where a gnomonic plane is accurate. */
const MAX_REACH_METRES = 1_000_000;

/**
 * The box around these points, with a margin, to which the outer cells are cut. Undefined if they are spread
 * too far for one box.
 */
export function serviceAreaOf(points: readonly Point[]): Point[] | undefined {
  const plane = new Plane(meanPoint(points));
  let [west, south, east, north] = [0, 0, 0, 0];
  for (const point of points) {
    const vector = vectorOf(point);
    const [x, y] = plane.gnomonic(vector);
    if (dot(vector, plane.up) <= 0 || Math.max(Math.abs(x), Math.abs(y)) > MAX_REACH_METRES) return undefined;
    west = Math.min(west, x);
    east = Math.max(east, x);
    south = Math.min(south, y);
    north = Math.max(north, y);
  }
  const margin = Math.max(MIN_MARGIN_METRES, MARGIN_SHARE * Math.max(east - west, north - south));
  return box(plane, west - margin, south - margin, east + margin, north + margin);
}

/** The frame for a query that no service area holds. */
export function squareAround(centre: Point, reachMetres: number): Point[] {
  const reach = Math.min(MAX_REACH_METRES, Math.max(MIN_MARGIN_METRES, reachMetres));
  return box(new Plane(centre), -reach, -reach, reach, reach);
}

function box(plane: Plane, west: number, south: number, east: number, north: number): Point[] {
  return [
    plane.pointAt(west, south),
    plane.pointAt(east, south),
    plane.pointAt(east, north),
    plane.pointAt(west, north),
  ];
}
