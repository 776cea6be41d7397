import type { Point } from '../../model/place.js';
import { type Cancel, type Clock, SECOND_MS } from '../../util/clock.js';
import { samePoint } from '../distance.js';

/** Where someone is as time passes. */
export interface Movement {
  /** Undefined while it is not known. Each call is for the same time as the last, or a later one. */
  positionAt(elapsedMs: number): Point | undefined;
  /** True once a position past the end has been asked for. */
  readonly ended: boolean;
}

/** The least and the most, in metres a second. */
export type Speeds = readonly [number, number];

export type Random = () => number;

export function drawBetween([least, most]: readonly [number, number], random: Random): number {
  return least + (most - least) * random();
}

export function drawFrom<T>(items: readonly T[], random: Random): T {
  return items[Math.floor(random() * items.length)] as T;
}

/** Starts the movement now and reports each change of position, until it ends or is cancelled. */
export function playMovement(
  movement: Movement,
  clock: Clock,
  moved: (at: Point) => void,
  everyMs = SECOND_MS,
): Cancel {
  const startedAt = clock.now();
  let elapsedMs = 0;
  let last: Point | undefined;
  let cancel: Cancel | undefined;
  const step = (): void => {
    // A wall clock can be set back.
    elapsedMs = Math.max(elapsedMs, clock.now() - startedAt);
    const at = movement.positionAt(elapsedMs);
    if (!movement.ended) cancel = clock.after(everyMs, step);
    if (!at || (last && samePoint(at, last))) return;
    last = at;
    moved(at);
  };
  step();
  return () => cancel?.();
}
