import type { Point } from '../model/place.js';
import { EARTH_RADIUS_METRES, RADIANS_PER_DEGREE, SLACK_METRES, wrapDegrees } from './distance.js';

/**
 * The border of an area, as lines that join up into rings, in any order; a ring inside another is a hole.
 * Edges are straight in longitude and latitude, as in GeoJSON, and take the short way round the Earth.
 */
export type Outline = readonly (readonly Point[])[];

/** How far east an edge runs. One from -180 to 180 is meant to circle the Earth. */
function spanOf(from: Point, to: Point): number {
  const span = to.lon - from.lon;
  return Math.abs(span) === 360 ? span : wrapDegrees(span);
}

/** Counts the edges due north of the point. */
export function outlineContains(outline: Outline, point: Point): boolean {
  const lon = point.lon === 180 ? -180 : point.lon;
  let inside = false;
  for (const line of outline) {
    for (let at = 1; at < line.length; at++) {
      const [from, to] = [line[at - 1] as Point, line[at] as Point];
      const span = spanOf(from, to);
      const wraps = span !== to.lon - from.lon;
      if ((from.lon > lon !== to.lon > lon) === wraps) continue;
      const run = span > 0 ? lon - from.lon : from.lon - lon;
      const share = (run < 0 ? run + 360 : run) / Math.abs(span);
      if (from.lat + share * (to.lat - from.lat) > point.lat) inside = !inside;
    }
  }
  return inside;
}

/** A distance within which the point meets none of these borders. */
export function clearanceMetres(outlines: readonly Outline[], point: Point): number {
  const shrink = Math.cos(point.lat * RADIANS_PER_DEGREE);
  let degrees = Math.min(1, (90 - Math.abs(point.lat)) / 4);
  for (const line of outlines.flat()) {
    for (let at = 1; at < line.length; at++) {
      const [from, to] = [line[at - 1] as Point, line[at] as Point];
      const [dx, dy] = [spanOf(from, to) * shrink, to.lat - from.lat];
      const y = from.lat - point.lat;
      if (Math.abs(y) - Math.abs(dy) > degrees) continue;
      for (const turn of [-360, 0, 360]) {
        const x = (from.lon - point.lon + turn) * shrink;
        const share = Math.max(0, Math.min(1, -(x * dx + y * dy) / (dx * dx + dy * dy) || 0));
        degrees = Math.min(degrees, Math.hypot(x + share * dx, y + share * dy));
      }
    }
  }
  // Degrees of longitude are shorter on the side of the pole.
  const leastShrink = Math.cos((Math.abs(point.lat) + degrees) * RADIANS_PER_DEGREE);
  return degrees * RADIANS_PER_DEGREE * EARTH_RADIUS_METRES * (leastShrink / shrink) - SLACK_METRES;
}
