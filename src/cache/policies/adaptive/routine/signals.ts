import { HOUR_MS } from '../../../../util/clock.js';
import { type Habit, type HabitTable, MAX_HABITS } from '../habit.js';
import type { Moment } from './arrival-rate-model.js';
import { log } from './fast-math.js';
import { FIRST_TIMED, SIGNAL_COUNT } from './weights.js';

/** Added to a count, so that one of 0 has a logarithm. */
export const COUNT_FLOOR = 0.1;
const MAX_TURNS = 256;
// Additive smoothing: a habit starts as if it had this many requests, spread like all of the owner's.
const HOUR_PRIOR = 2;
const WEEKDAY_PRIOR = 4;
const SUCCESSOR_PRIOR = 0.7;
/** The share of requests that come in a session, right after another. */
const SESSION_SHARE = 0.4;

/** Every habit's signals, `SIGNAL_COUNT` numbers apart and in the order of `SIGNALS`. */
export class Signals {
  readonly values = new Float32Array(MAX_HABITS * SIGNAL_COUNT);
  /** Each habit's share of all requests. */
  readonly shares = new Float32Array(MAX_HABITS);

  constructor(private readonly table: HabitTable) {}

  /** The signals that change only with a request. `now` is the time of the last, which was for `previous`. */
  fillPast(previous: Habit | undefined, now: number): void {
    const { values, shares } = this;
    const { habits, turn } = this.table;
    let total = 0;
    for (let index = 0; index < habits.length; index++) {
      shares[index] = (habits[index] as Habit).countAt(now) + COUNT_FLOOR;
      total += shares[index] as number;
    }
    const sessions = (previous?.count ?? 0) * SESSION_SHARE;
    for (let index = 0; index < habits.length; index++) {
      const habit = habits[index] as Habit;
      const count = shares[index] as number;
      const turns = Math.min(MAX_TURNS, turn - habit.lastTurn);
      const followed = previous?.successors.get(habit) ?? 0;
      shares[index] = count / total;
      let at = index * SIGNAL_COUNT;
      values[at++] = log(count);
      values[at++] = log(habit.daysUsedAt(now) + COUNT_FLOOR);
      values[at++] = log(habit.recentAt(turn) + COUNT_FLOOR);
      values[at++] = log(habit.shortTermAt(now) + COUNT_FLOOR);
      values[at++] = log(habit.latestAt(turn) + COUNT_FLOOR);
      values[at++] = log(turns + 1);
      values[at++] = log(turns / habit.intervalTurns + 1);
      values[at++] = lift(followed, (sessions * count) / total, SUCCESSOR_PRIOR);
      values[at] = habit === previous ? 1 : 0;
    }
  }

  /** The signals that depend on when the request is made. */
  fillMoment({ at: now, hourBin, hourShare, dayPartBin, dayPartShare, weekdayBin }: Moment): void {
    const { values } = this;
    const { habits } = this.table;
    for (let index = 0; index < habits.length; index++) {
      const { times, count, lastAt } = habits[index] as Habit;
      const hours = (now - lastAt) / HOUR_MS;
      let at = index * SIGNAL_COUNT + FIRST_TIMED;
      values[at++] = lift((times[hourBin] as number) / hourShare, count, HOUR_PRIOR);
      values[at++] = lift((times[dayPartBin] as number) / dayPartShare, count, HOUR_PRIOR);
      values[at++] = lift((times[weekdayBin] as number) * 7, count, WEEKDAY_PRIOR);
      values[at++] = within((hours / 12) ** 2);
      values[at] = within(hours);
    }
  }
}

/** How much more often something was seen than chance would have it: ln((seen + prior) / (expected + prior)). */
function lift(seen: number, expected: number, prior: number): number {
  return log((seen + prior) / (expected + prior));
}

/** A soft "x < 1": 1 / (1 + x²). */
function within(x: number): number {
  return 1 / (1 + x * x);
}
