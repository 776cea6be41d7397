import type { Point } from '../model/place.js';

/** The Earth is taken as a sphere of its mean radius. */
export const EARTH_RADIUS_METRES = 6_371_008.8;
export const RADIANS_PER_DEGREE = Math.PI / 180;
/** Along a meridian. */
export const METRES_PER_DEGREE = EARTH_RADIUS_METRES * RADIANS_PER_DEGREE;

/** Slack that keeps a comparison of distances clear of rounding error. */
export const SLACK_METRES = 0.001;

/** A longitude, or a difference of two, brought into -180..180. */
export function wrapDegrees(degrees: number): number {
  return Math.abs(degrees) <= 180 ? degrees : degrees - 360 * Math.round(degrees / 360);
}

/** Along the great circle. */
export function distanceMetres(a: Point, b: Point): number {
  const north = Math.sin(((b.lat - a.lat) * RADIANS_PER_DEGREE) / 2);
  const east = Math.sin((wrapDegrees(b.lon - a.lon) * RADIANS_PER_DEGREE) / 2);
  const shrink = Math.cos(a.lat * RADIANS_PER_DEGREE) * Math.cos(b.lat * RADIANS_PER_DEGREE);
  return 2 * EARTH_RADIUS_METRES * Math.asin(Math.sqrt(Math.min(1, north * north + shrink * east * east)));
}

/** The heading on leaving `a` for `b`: 0 up to 360, clockwise from north. */
export function bearingDegrees(a: Point, b: Point): number {
  const [from, to] = [a.lat * RADIANS_PER_DEGREE, b.lat * RADIANS_PER_DEGREE];
  const across = (b.lon - a.lon) * RADIANS_PER_DEGREE;
  const east = Math.sin(across) * Math.cos(to);
  const north = Math.cos(from) * Math.sin(to) - Math.sin(from) * Math.cos(to) * Math.cos(across);
  return (Math.atan2(east, north) / RADIANS_PER_DEGREE + 360) % 360;
}

/** Where a great circle that leaves `from` on this heading is after `metres`. */
export function destination(from: Point, headingDegrees: number, metres: number): Point {
  const [lat, heading] = [from.lat * RADIANS_PER_DEGREE, headingDegrees * RADIANS_PER_DEGREE];
  const angle = metres / EARTH_RADIUS_METRES;
  const north = Math.sin(angle) * Math.cos(heading);
  const east = Math.sin(angle) * Math.sin(heading);
  const outward = Math.cos(angle) * Math.cos(lat) - north * Math.sin(lat);
  const up = Math.cos(angle) * Math.sin(lat) + north * Math.cos(lat);
  return {
    lat: Math.atan2(up, Math.hypot(outward, east)) / RADIANS_PER_DEGREE,
    lon: wrapDegrees(from.lon + Math.atan2(east, outward) / RADIANS_PER_DEGREE),
  };
}

export function samePoint(a: Point, b: Point): boolean {
  return a.lat === b.lat && a.lon === b.lon;
}
