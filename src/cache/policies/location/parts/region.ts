import { reachOf } from '../../../../geo/place-containment.js';
import { positionOf } from '../../../../geo/places.js';
import { scopeAreaSquareMetres, scopeBounds } from '../../../../geo/scope-geometry.js';
import { type Vector, vectorOf } from '../../../../geo/sphere.js';
import type { Answer } from '../../../../model/answer.js';
import type { Point } from '../../../../model/place.js';
import type { Disc, Scope } from '../../../../model/scope.js';

/** A polygon's corner, which has no radius, or a circle. */
export interface ReferencePoint {
  readonly vector: Vector;
  readonly radiusMetres: number;
}

/** Where an answer holds, in the form that makes distances to it cheap. */
export class Region {
  readonly centre: Point;
  /** The answer's first place, else the centre. */
  readonly place: Point;
  readonly bounds: ReferencePoint;
  /** What distances are measured to. */
  readonly marks: readonly ReferencePoint[];
  private area: number | undefined;

  constructor(
    readonly scope: Scope,
    place: Point | undefined,
  ) {
    const bounds = scopeBounds(scope);
    this.centre = bounds.centre;
    this.place = place ?? bounds.centre;
    this.bounds = markOf(bounds);
    if (scope.kind === 'polygon')
      this.marks = scope.corners.map((centre) => markOf({ centre, radiusMetres: 0 }));
    else this.marks = scope.kind === 'road' ? scope.discs.map(markOf) : [this.bounds];
  }

  get areaSquareMetres(): number {
    this.area ??= scopeAreaSquareMetres(this.scope);
    return this.area;
  }
}

const regions = new WeakMap<Scope, Region>();

/** The answer's scope, else the disc that its search covered. Undefined for an answer that holds anywhere. */
export function regionOf(answer: Answer): Region | undefined {
  const { scope } = answer;
  if (!scope) {
    const reach = reachOf(answer);
    return reach && new Region({ kind: 'circle', ...reach }, positionOf(answer));
  }
  const region = regions.get(scope) ?? new Region(scope, positionOf(answer));
  regions.set(scope, region);
  return region;
}

function markOf({ centre, radiusMetres }: Disc): ReferencePoint {
  return { vector: vectorOf(centre), radiusMetres };
}
