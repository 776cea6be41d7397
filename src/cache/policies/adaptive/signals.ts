import { METRES_PER_DEGREE, RADIANS_PER_DEGREE, wrapDegrees } from '../../../geo/distance.js';
import type { Point } from '../../../model/place.js';
import { HOUR_MS } from '../../../util/clock.js';
import type { Moment } from './arrival-rate-model.js';
import { log } from './fast-math.js';
import type { Habit } from './habit.js';
import { COUNT, PLACE, PROFILE, TIMED } from './weights.js';

export const MAX_HABITS = 128;
const UNKNOWN_METRES = 1000;
const WALK_METRES = 200;
const NEAR_METRES = 500;
const FAR_METRES = 50_000;
/** Before a habit has a history of its own, it counts as this many requests made like the owner's at large. */
const HOUR_PRIOR = 2;
const WIDE_PRIOR = 2;
const WEEKDAY_PRIOR = 4;
const SPAN_PRIOR = 4;
const NEXT_PRIOR = 0.7;

/** What the owner's last requests were. */
export interface Standpoint {
  readonly turn: number;
  readonly previous: Habit | undefined;
  readonly beforePrevious: Habit | undefined;
  /** The share of the owner's requests that come soon after another. */
  readonly soonShare: number;
  /** When the previous request was made. */
  readonly moment: Moment;
}

/**
 * Every habit's signals, `COUNT` numbers apart and in the order of `SIGNALS`. They come in four groups, which
 * change at different times and are filled in apart.
 */
export class Signals {
  readonly values = new Float32Array(MAX_HABITS * COUNT);
  /** Each habit's share of all requests. */
  private readonly shares = new Float32Array(MAX_HABITS);

  constructor(private readonly habits: readonly Habit[]) {}

  fillPast({ turn, previous, beforePrevious, soonShare, moment }: Standpoint): void {
    const { habits, values, shares } = this;
    const { at: now, hourBin, hourShare } = moment;
    let total = 0.5;
    for (let index = 0; index < habits.length; index++) {
      shares[index] = (habits[index] as Habit).slowAt(now) + 0.1;
      total += (shares[index] as number) - 0.1;
      for (let signal = 7; signal <= 10; signal++) values[index * COUNT + signal] = 0;
    }
    this.count(previous?.followers, 7, 1, 0);
    this.count(previous?.followers, 8, 0, 1);
    this.count(previous?.leaders, 9, 1, 1);
    this.count(beforePrevious?.followers, 10, 1, 1);
    const after = previous?.slow ?? 0;
    const afterEarlier = beforePrevious?.slow ?? 0;
    for (let index = 0, at = 0; index < habits.length; index++, at += COUNT) {
      const habit = habits[index] as Habit;
      const slow = shares[index] as number;
      const share = slow / total;
      const turns = Math.min(256, turn - habit.lastTurn);
      const ownSoonShare = habit.soonShare(soonShare);
      shares[index] = share;
      values[at] = log(slow);
      values[at + 1] = log(habit.daysAt(now) + 0.1);
      values[at + 2] = log(habit.manyTurnsAt(turn) + 0.1);
      values[at + 3] = log(habit.fastAt(now) + 0.1);
      values[at + 4] = log(habit.fewTurnsAt(turn) + 0.1);
      values[at + 5] = log(turns + 1);
      values[at + 6] = log(turns / habit.gapTurns + 1);
      values[at + 7] = lift(values[at + 7] as number, after * share * soonShare);
      values[at + 8] = lift(values[at + 8] as number, after * share * (1 - soonShare));
      values[at + 9] = lift(values[at + 9] as number, after * share);
      values[at + 10] = lift(values[at + 10] as number, afterEarlier * share);
      values[at + 11] = log((ownSoonShare + 0.02) / (1.02 - ownSoonShare));
      values[at + 12] = habit === previous ? 1 : 0;
      values[at + 13] = usual(habit, hourBin, 1 / hourShare, HOUR_PRIOR);
    }
  }

  /** Call after `fillPast`. */
  fillPlace(here: Point | undefined): void {
    const { habits, values, shares } = this;
    const shrink = here ? Math.cos(here.lat * RADIANS_PER_DEGREE) : 1;
    let nearby = 0;
    for (let index = 0; index < habits.length; index++) values[index * COUNT + PLACE + 2] = 0;
    for (let index = 0, at = PLACE; index < habits.length; index++, at += COUNT) {
      const { position, followers, slow } = habits[index] as Habit;
      let metres = UNKNOWN_METRES;
      if (here && position) {
        // Flat ground is near enough, since all beyond 50 km is alike.
        const north = position.lat - here.lat;
        const east = wrapDegrees(position.lon - here.lon) * shrink;
        metres = Math.min(FAR_METRES, METRES_PER_DEGREE * Math.sqrt(north * north + east * east));
        if (metres < 4 * NEAR_METRES) {
          const weight = within(metres / NEAR_METRES);
          this.count(followers, PLACE + 2, weight, weight);
          nearby += weight * slow;
        }
      }
      values[at] = log(metres + 300);
      values[at + 1] = within(metres / WALK_METRES);
    }
    for (let index = 0, at = PLACE + 2; index < habits.length; index++, at += COUNT) {
      values[at] = lift(values[at] as number, nearby * (shares[index] as number));
    }
  }

  fillProfile(utilityOf: (habit: Habit) => number): void {
    const { habits, values } = this;
    for (let index = 0, at = PROFILE; index < habits.length; index++, at += COUNT) {
      const habit = habits[index] as Habit;
      const utility = (utilityOf(habit) - 1) / 9;
      values[at] = utility * utility;
      values[at + 1] = utility * utility * within(habit.slow);
    }
  }

  fillMoment({
    at: now,
    dayStart,
    hourBin,
    hourShare,
    wideBin,
    wideShare,
    weekdayBin,
    spanBin,
    spanShare,
  }: Moment): void {
    const { habits, values } = this;
    const perHour = 1 / hourShare;
    const perWide = 1 / wideShare;
    const perSpan = 1 / spanShare;
    for (let index = 0, at = TIMED; index < habits.length; index++, at += COUNT) {
      const habit = habits[index] as Habit;
      const hours = (now - habit.lastAt) / HOUR_MS;
      values[at] = usual(habit, hourBin, perHour, HOUR_PRIOR);
      values[at + 1] = usual(habit, wideBin, perWide, WIDE_PRIOR);
      values[at + 2] = usual(habit, weekdayBin, 7, WEEKDAY_PRIOR);
      values[at + 3] = usual(habit, spanBin, perSpan, SPAN_PRIOR);
      values[at + 4] = within((hours * hours) / 144);
      values[at + 5] = within(hours);
      values[at + 6] = habit.lastAt >= dayStart ? 1 : 0;
    }
  }

  private count(
    neighbours: Habit['followers'] | undefined,
    signal: number,
    perSoon: number,
    perLate: number,
  ): void {
    if (!neighbours) return;
    for (const { item, soon, late } of neighbours.links) {
      if (item.index >= 0)
        (this.values[item.index * COUNT + signal] as number) += perSoon * soon + perLate * late;
    }
  }
}

/** How much more often something was seen than chance would have it. */
function lift(seen: number, byChance: number): number {
  return log((seen + NEXT_PRIOR) / (byChance + NEXT_PRIOR));
}

/** How much likelier a habit is in a bin of the week than the owner's requests are at large. */
function usual({ shape, shapeTotal }: Habit, bin: number, perOwnerShare: number, prior: number): number {
  return log(((shape[bin] as number) * perOwnerShare + prior) / (shapeTotal + prior));
}

/** From 1 well below 1 to 0 well above it. */
function within(x: number): number {
  return 1 / (1 + x * x);
}
