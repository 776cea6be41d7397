import type { BBox } from 'rbush';
import type { Disc } from '../model/scope.js';
import { EARTH_RADIUS_METRES, RADIANS_PER_DEGREE, SLACK_METRES } from './distance.js';

/** Boxes of longitude (x) and latitude (y) that hold a disc: two if it lies across the date line. */
export function boxesAround({ centre, radiusMetres }: Disc): BBox[] {
  const angle = (radiusMetres + SLACK_METRES) / EARTH_RADIUS_METRES;
  const minY = Math.max(-90, centre.lat - angle / RADIANS_PER_DEGREE);
  const maxY = Math.min(90, centre.lat + angle / RADIANS_PER_DEGREE);
  const box = (minX: number, maxX: number): BBox => ({ minX, minY, maxX, maxY });
  if (minY === -90 || maxY === 90) return [box(-180, 180)];
  const sine = Math.min(1, Math.sin(angle) / Math.cos(centre.lat * RADIANS_PER_DEGREE));
  const halfWidth = Math.asin(sine) / RADIANS_PER_DEGREE;
  const [west, east] = [centre.lon - halfWidth, centre.lon + halfWidth];
  if (west <= -180) return [box(-180, east), box(west + 360, 180)];
  return east >= 180 ? [box(west, 180), box(-180, east - 360)] : [box(west, east)];
}
