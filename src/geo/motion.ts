import type { Motion, Point } from '../model/place.js';
import { SECOND_MS } from '../util/clock.js';
import { bearingDegrees, distanceMetres } from './distance.js';

/** The bearing of a shorter step is mostly rounding error. */
const MIN_STEP_METRES = 0.01;

/** The motion after a new fix. Standing still keeps the heading; two fixes at one time keep the speed. */
export function nextMotion(previous: Motion | undefined, at: Point, elapsedMs: number): Motion {
  if (!previous) return { at, headingDegrees: undefined, speedMetresPerSecond: 0 };
  const metres = distanceMetres(previous.at, at);
  return {
    at,
    // The heading on arrival, which on a long step differs from the heading on leaving.
    headingDegrees:
      metres < MIN_STEP_METRES ? previous.headingDegrees : (bearingDegrees(at, previous.at) + 180) % 360,
    speedMetresPerSecond: elapsedMs > 0 ? (metres * SECOND_MS) / elapsedMs : previous.speedMetresPerSecond,
  };
}
