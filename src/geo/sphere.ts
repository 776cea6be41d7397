import type { Point } from '../model/place.js';
import { EARTH_RADIUS_METRES, RADIANS_PER_DEGREE } from './distance.js';

/** From the Earth's centre, in Earth radii. Vectors have no seam at the date line and no special poles. */
export type Vector = readonly [x: number, y: number, z: number];

export type Xy = [x: number, y: number];

export function vectorOf({ lat, lon }: Point): Vector {
  const ring = Math.cos(lat * RADIANS_PER_DEGREE);
  const turn = lon * RADIANS_PER_DEGREE;
  return [ring * Math.cos(turn), ring * Math.sin(turn), Math.sin(lat * RADIANS_PER_DEGREE)];
}

/** The point that a vector of any length aims at. */
export function pointOf([x, y, z]: Vector): Point {
  return {
    lat: Math.atan2(z, Math.hypot(x, y)) / RADIANS_PER_DEGREE,
    lon: Math.atan2(y, x) / RADIANS_PER_DEGREE,
  };
}

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function minus(a: Vector, b: Vector): Vector {
  return [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
}

export function lengthOf(vector: Vector): number {
  return Math.sqrt(dot(vector, vector));
}

/** On the straight line from `a` (share 0) to `b` (share 1). */
export function between(a: Vector, b: Vector, share: number): Vector {
  return [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share, a[2] + (b[2] - a[2]) * share];
}

export function meanPoint(points: Iterable<Point>): Point {
  let [x, y, z] = [0, 0, 0];
  for (const point of points) {
    const vector = vectorOf(point);
    x += vector[0];
    y += vector[1];
    z += vector[2];
  }
  return pointOf([x, y, z]);
}

/** Positive when the corners run anticlockwise. */
export function triangleSquareMetres(a: Vector, b: Vector, c: Vector): number {
  const volume = dot(a, cross(minus(b, a), minus(c, a)));
  return 2 * Math.atan2(volume, 1 + dot(a, b) + dot(b, c) + dot(c, a)) * EARTH_RADIUS_METRES ** 2;
}

export function polygonSquareMetres(corners: readonly Vector[]): number {
  let area = 0;
  for (let index = 2; index < corners.length; index++) {
    area += triangleSquareMetres(
      corners[0] as Vector,
      corners[index - 1] as Vector,
      corners[index] as Vector,
    );
  }
  return Math.abs(area);
}

/** The plane that touches the Earth at a point, in metres east and north of it. */
export class Plane {
  readonly up: Vector;
  readonly east: Vector;
  readonly north: Vector;

  constructor(origin: Point) {
    const turn = origin.lon * RADIANS_PER_DEGREE;
    this.up = vectorOf(origin);
    this.east = [-Math.sin(turn), Math.cos(turn), 0];
    this.north = cross(this.up, this.east);
  }

  /** Seen from the Earth's centre: great circles become straight lines. For the near hemisphere only. */
  gnomonic(vector: Vector): Xy {
    return this.scaled(vector, 1 / dot(vector, this.up));
  }

  /** Seen from the far side: circles stay circles, so Delaunay neighbours stay neighbours. */
  stereographic(vector: Vector): Xy {
    return this.scaled(vector, 2 / Math.max(1e-9, 1 + dot(vector, this.up)));
  }

  /** Seen from far above: no distance grows. */
  orthographic(vector: Vector): Xy {
    return this.scaled(vector, 1);
  }

  /** The inverse of `gnomonic`. */
  pointAt(x: number, y: number): Point {
    const along = (axis: 0 | 1 | 2): number =>
      this.up[axis] * EARTH_RADIUS_METRES + this.east[axis] * x + this.north[axis] * y;
    return pointOf([along(0), along(1), along(2)]);
  }

  private scaled(vector: Vector, scale: number): Xy {
    const metres = scale * EARTH_RADIUS_METRES;
    return [dot(vector, this.east) * metres, dot(vector, this.north) * metres];
  }
}
