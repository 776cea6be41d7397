import type { Point } from '../../model/place.js';
import { SECOND_MS } from '../../util/clock.js';
import { drawBetween, type Random, type Speeds } from './movement.js';
import { type Fix, travel } from './path.js';
import type { Rectangle } from './rectangle.js';

export interface WaypointOptions {
  readonly speeds: Speeds;
  /** The longest wait at the end of a leg. */
  readonly pauseMs: number;
  readonly random: Random;
  /** A random point if left out. */
  readonly start?: Point;
}

export interface DirectionOptions {
  readonly speeds: Speeds;
  /** The papers' moving interval: how long a heading and a speed are kept. */
  readonly turnEveryMs: number;
  readonly random: Random;
}

/** Random waypoint: straight to a random point at a random speed, a wait, and again. */
export function* randomWaypoint(
  field: Rectangle,
  { speeds, pauseMs, random, start }: WaypointOptions,
): Generator<Fix> {
  let fix: Fix = { at: start ?? field.draw(random), elapsedMs: 0 };
  for (;;) {
    yield fix;
    fix = travel(fix, field.draw(random), drawBetween(speeds, random));
    yield fix;
    fix = { at: fix.at, elapsedMs: fix.elapsedMs + pauseMs * random() };
  }
}

/** The model of Zheng, Xu and Lee (2002): a new velocity each interval, and in again at the opposite edge. */
export function* randomDirection(
  field: Rectangle,
  { speeds, turnEveryMs, random }: DirectionOptions,
): Generator<Fix> {
  const { widthMetres, heightMetres } = field;
  let [x, y, elapsedMs] = [random() * widthMetres, random() * heightMetres, 0];
  const here = (): Fix => ({ at: field.pointAt(x, y), elapsedMs });
  yield here();
  for (;;) {
    const [angle, metresPerMs] = [2 * Math.PI * random(), drawBetween(speeds, random) / SECOND_MS];
    const [east, north] = [metresPerMs * Math.cos(angle), metresPerMs * Math.sin(angle)];
    for (let leftMs = turnEveryMs; leftMs > 0; ) {
      const [sideMs, endMs] = [msToEdge(x, east, widthMetres), msToEdge(y, north, heightMetres)];
      const stepMs = Math.min(leftMs, sideMs, endMs);
      [x, y, elapsedMs, leftMs] = [
        x + east * stepMs,
        y + north * stepMs,
        elapsedMs + stepMs,
        leftMs - stepMs,
      ];
      yield here();
      if (stepMs === sideMs) x = east > 0 ? 0 : widthMetres;
      if (stepMs === endMs) y = north > 0 ? 0 : heightMetres;
      if (stepMs === sideMs || stepMs === endMs) yield here();
    }
  }
}

function msToEdge(position: number, metresPerMs: number, size: number): number {
  return metresPerMs === 0 ? Infinity : Math.max(0, ((metresPerMs > 0 ? size : 0) - position) / metresPerMs);
}
