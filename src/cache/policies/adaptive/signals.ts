import { distanceMetres } from '../../../geo/distance.js';
import type { Point } from '../../../model/place.js';
import { HOUR_MS } from '../../../util/clock.js';
import { type Habit, type HabitTable, MAX_HABITS } from './habit.js';

type Signal = readonly [setting: string, inSession: number, afterPause: number, farOff: number];

/**
 * Each signal has a setting that leaves it out when 0, and three starting weights: for a request that comes right
 * after the last, for one after a pause, and for one that is several requests off. The weights are the output of
 * bench/fit-adaptive.mjs on the even-numbered people of the New York check-ins (Yang et al. 2015).
 */
export const SIGNALS: readonly Signal[] = [
  ['frequency', 0.48, 0.55, 0.62], // requests, decaying over months
  ['frequency', -0.24, -0.79, -0.85], // whether it was asked for only once
  ['recency', 0.35, 0.28, 0.37], // requests among the last fifty or so
  ['recency', 0.21, 0.34, 0.08], // requests among the last dozen or so
  ['sequence', 1.21, 0.16, -0.01], // how often it followed the previous query
  ['sequence', 0.15, -0.8, -0.01], // whether it usually goes on with a session, or opens one
  ['distance', -0.74, -0.05, -0.07], // how far from here it is asked for
  ['sequence', -2.97, -0.74, -0.18], // whether it is the previous query
  ['recency', -4.45, -2.28, 0], // whether it was asked for in the last hours
  ['time', 1.19, 1.74, 0], // how usual it is at this hour of the week
];
export const SIGNAL_COUNT = SIGNALS.length;
/** The signals from this one on depend on the time of the request. */
export const FIRST_TIMED = 8;
/** The signals that say that a query has just been made. */
export const REPEAT_SIGNALS: readonly number[] = [7, 8];

/** Added to a count, so that one of 0 has a logarithm. */
const FLOOR = 0.1;
/** A habit starts as if it had this many requests, spread evenly over the week. */
const HOUR_PRIOR = 3;

/** A time at which a request may come. */
export interface Moment {
  readonly at: number;
  readonly hourOfWeek: number;
  /** From 1 for a request right after the last, to 0 for one after a long pause. */
  readonly inSession: number;
}

// Scratch space that all agents share. Nothing yields between `describePast` and its last use.
/** Every habit's signals, `SIGNAL_COUNT` numbers apart and in the order of `SIGNALS`. */
export const values = new Float32Array(MAX_HABITS * SIGNAL_COUNT);
/** Each habit's share of all requests. */
export const shares = new Float32Array(MAX_HABITS);

/** Writes the shares, and the signals that hold for the next request whenever it comes. */
export function describePast({ habits, turn, previous }: HabitTable, now: number, here?: Point): void {
  let total = 0;
  for (const habit of habits) {
    const { index, requests, place } = habit;
    const count = habit.countAt(now) + FLOOR;
    let at = index * SIGNAL_COUNT;
    values[at++] = Math.log(count);
    values[at++] = Number(requests <= 1);
    values[at++] = Math.log(habit.recentAt(turn) + FLOOR);
    values[at++] = Math.log(habit.latestAt(turn) + FLOOR);
    values[at++] = Math.log((previous?.successors.get(habit) ?? 0) / (requests + 2) + FLOOR / 2);
    values[at++] = 2 * habit.inSession - 1;
    values[at++] = here && place ? Math.log(distanceMetres(here, place) / 1000 + 0.3) : 0;
    values[at] = Number(habit === previous);
    shares[index] = count;
    total += count;
  }
  for (const { index } of habits) (shares[index] as number) /= total;
}

/** Writes the timed signals. */
export function describeMoment({ habits }: HabitTable, { at: now, hourOfWeek }: Moment): void {
  for (let index = 0, at = FIRST_TIMED; index < habits.length; index++, at += SIGNAL_COUNT) {
    const { lastAt, hours, count } = habits[index] as Habit;
    values[at] = 1 / (1 + Math.max(0, now - lastAt) / (2 * HOUR_MS));
    values[at + 1] = Math.log(((hours[hourOfWeek | 0] as number) + HOUR_PRIOR) / (count + HOUR_PRIOR));
  }
}
