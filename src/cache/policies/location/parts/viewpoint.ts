import { EARTH_RADIUS_METRES, RADIANS_PER_DEGREE } from '../../../../geo/distance.js';
import { scopeContains } from '../../../../geo/scope-geometry.js';
import { dot, Plane, type Vector } from '../../../../geo/sphere.js';
import type { Motion, Point } from '../../../../model/place.js';
import type { ReferencePoint, Region } from './region.js';

/** Distances divide, so none is taken as less than this. */
export const MIN_METRES = 1;
/** "The longest distance in the system": half way round the Earth. */
export const MAX_METRES = Math.PI * EARTH_RADIUS_METRES;

export function standingAt(at: Point): Motion {
  return { at, headingDegrees: undefined, speedMetresPerSecond: 0 };
}

/** Regions as the owner sees them from one point and heading. */
export class Viewpoint {
  private readonly plane: Plane;

  constructor(readonly motion: Motion) {
    this.plane = new Plane(motion.at);
  }

  /** To the reference point of Zheng, Xu and Lee (2002): the nearest corner, or the nearest point of a circle. */
  metresTo(region: Region): number {
    return Math.max(MIN_METRES, arcMetres(this.gapTo(this.nearestMark(region))));
  }

  isInside({ bounds, scope }: Region): boolean {
    return this.chordMetres(bounds.vector) <= bounds.radiusMetres && scopeContains(scope, this.motion.at);
  }

  /** The reference point's angle off the heading, 0 to 180. It is 0 inside the region, and with no heading. */
  degreesOff(region: Region): number {
    const { headingDegrees } = this.motion;
    if (headingDegrees === undefined || this.isInside(region)) return 0;
    const { vector } = this.nearestMark(region);
    const bearing =
      Math.atan2(dot(vector, this.plane.east), dot(vector, this.plane.north)) / RADIANS_PER_DEGREE;
    const turn = Math.abs(bearing - headingDegrees) % 360;
    return Math.min(turn, 360 - turn);
  }

  /** Whether the owner is moving away from it. */
  isBehind(region: Region): boolean {
    return this.degreesOff(region) > 90;
  }

  private nearestMark({ marks }: Region): ReferencePoint {
    let nearest = marks[0] as ReferencePoint;
    let nearestMetres = Infinity;
    for (const mark of marks) {
      const metres = this.gapTo(mark);
      if (metres >= nearestMetres) continue;
      nearest = mark;
      nearestMetres = metres;
    }
    return nearest;
  }

  private gapTo({ vector, radiusMetres }: ReferencePoint): number {
    return Math.abs(this.chordMetres(vector) - radiusMetres);
  }

  /** Chords rank as arcs do, and need no trigonometry. */
  private chordMetres(vector: Vector): number {
    const { up } = this.plane;
    const x = vector[0] - up[0];
    const y = vector[1] - up[1];
    const z = vector[2] - up[2];
    return Math.sqrt(x * x + y * y + z * z) * EARTH_RADIUS_METRES;
  }
}

function arcMetres(chordMetres: number): number {
  return 2 * EARTH_RADIUS_METRES * Math.asin(Math.min(1, chordMetres / (2 * EARTH_RADIUS_METRES)));
}
