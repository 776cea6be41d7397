import type { Point } from '../../model/place.js';
import { meanPoint, Plane, vectorOf } from '../sphere.js';
import type { Random } from './movement.js';

/** A rectangle of ground, in metres east and north of its south-west corner. */
export class Rectangle {
  private readonly plane: Plane;

  constructor(
    centre: Point,
    readonly widthMetres: number,
    readonly heightMetres: number,
  ) {
    this.plane = new Plane(centre);
  }

  /** About the smallest field that holds the points, with a margin on each side. */
  static around(points: readonly Point[], marginMetres: number): Rectangle {
    const plane = new Plane(meanPoint(points));
    let [west, south, east, north] = [0, 0, 0, 0];
    for (const point of points) {
      const [x, y] = plane.gnomonic(vectorOf(point));
      [west, east] = [Math.min(west, x), Math.max(east, x)];
      [south, north] = [Math.min(south, y), Math.max(north, y)];
    }
    const centre = plane.pointAt((west + east) / 2, (south + north) / 2);
    return new Rectangle(centre, east - west + 2 * marginMetres, north - south + 2 * marginMetres);
  }

  get corners(): Point[] {
    const { widthMetres: width, heightMetres: height } = this;
    return [this.pointAt(0, 0), this.pointAt(width, 0), this.pointAt(width, height), this.pointAt(0, height)];
  }

  pointAt(x: number, y: number): Point {
    return this.plane.pointAt(x - this.widthMetres / 2, y - this.heightMetres / 2);
  }

  /** The inverse of `pointAt`. */
  xyOf(point: Point): [x: number, y: number] {
    const [x, y] = this.plane.gnomonic(vectorOf(point));
    return [x + this.widthMetres / 2, y + this.heightMetres / 2];
  }

  draw(random: Random): Point {
    return this.pointAt(random() * this.widthMetres, random() * this.heightMetres);
  }
}
