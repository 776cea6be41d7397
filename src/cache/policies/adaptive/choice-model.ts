import type { Point } from '../../../model/place.js';
import { type Habit, type HabitTable, MAX_HABITS } from './habit.js';
import {
  describeMoment,
  describePast,
  FIRST_TIMED,
  type Moment,
  REPEAT_SIGNALS,
  SIGNAL_COUNT,
  SIGNALS,
  values,
} from './signals.js';

const STEP_SIZE = 0.01;
/** Owners differ most in whether they repeat a query at once, so those weights take larger steps. */
const REPEAT_STEP_SIZE = 0.22;
/** How far each step draws a weight back to where it started. */
const REGULARISATION = 0.001;

// Scratch space that all agents share. Nothing yields between `describe` and its last use.
const inSessionSums = new Float32Array(MAX_HABITS);
const afterPauseSums = new Float32Array(MAX_HABITS);
const chances = new Float32Array(MAX_HABITS);

/**
 * Which remembered query the owner will choose, given that they ask: a conditional logit (McFadden 1974), with
 * P(habit) ∝ exp(Σ weight · signal). Each request is a step of gradient ascent, which fits the weights to this owner.
 */
export class ChoiceModel {
  private readonly inSession: Float64Array;
  private readonly afterPause: Float64Array;
  private readonly farOff: Float64Array;

  constructor(
    private readonly table: HabitTable,
    private readonly settings: Readonly<Record<string, number>>,
  ) {
    const column = (at: 1 | 2 | 3): Float64Array =>
      Float64Array.from(SIGNALS, (signal) => (settings[signal[0]] === 0 ? 0 : signal[at]));
    this.inSession = column(1);
    this.afterPause = column(2);
    this.farOff = column(3);
  }

  /** Sums the signals that hold whenever the request comes, so that `chancesAt` costs little for each moment. */
  describe(now: number, here: Point | undefined): void {
    describePast(this.table, now, here);
    for (const { index } of this.table.habits) {
      inSessionSums[index] = sum(this.inSession, index, 0, FIRST_TIMED);
      afterPauseSums[index] = sum(this.afterPause, index, 0, FIRST_TIMED);
    }
  }

  /** Each habit's chance at a moment, after `describe`. With no moment, it is for some request that is far off. */
  chancesAt(moment: Moment | undefined): Float32Array {
    const { length } = this.table.habits;
    if (moment) describeMoment(this.table, moment);
    let total = 0;
    for (let index = 0; index < length; index++) {
      const odds = Math.exp(moment ? this.sumAt(moment, index) : sum(this.farOff, index, 0, FIRST_TIMED));
      chances[index] = odds;
      total += odds;
    }
    for (let index = 0; index < length; index++) (chances[index] as number) /= total;
    return chances;
  }

  /** Learns from a choice, after `describe`, and returns the chance that it had given to it. */
  learn(chosen: Habit, moment: Moment): number {
    const { settings } = this;
    this.chancesAt(moment);
    for (const [signal, [setting, firstInSession, firstAfterPause]] of SIGNALS.entries()) {
      if (settings[setting] === 0 || settings.learning === 0) continue;
      let surprise = values[chosen.index * SIGNAL_COUNT + signal] as number;
      for (let index = this.table.habits.length - 1; index >= 0; index--)
        surprise -= (chances[index] as number) * (values[index * SIGNAL_COUNT + signal] as number);
      const step = surprise * (REPEAT_SIGNALS.includes(signal) ? REPEAT_STEP_SIZE : STEP_SIZE);
      nudge(this.inSession, signal, moment.inSession * step, firstInSession);
      nudge(this.afterPause, signal, (1 - moment.inSession) * step, firstAfterPause);
    }
    return chances[chosen.index] as number;
  }

  private sumAt({ inSession }: Moment, index: number): number {
    const soon = (inSessionSums[index] as number) + sum(this.inSession, index, FIRST_TIMED, SIGNAL_COUNT);
    const late = (afterPauseSums[index] as number) + sum(this.afterPause, index, FIRST_TIMED, SIGNAL_COUNT);
    return inSession * soon + (1 - inSession) * late;
  }
}

/** Σ weight · signal for one habit, over a range of the signals. */
function sum(weights: Float64Array, index: number, from: number, to: number): number {
  let total = 0;
  for (let signal = from; signal < to; signal++)
    total += (weights[signal] as number) * (values[index * SIGNAL_COUNT + signal] as number);
  return total;
}

function nudge(weights: Float64Array, signal: number, step: number, first: number): void {
  (weights[signal] as number) += step - REGULARISATION * ((weights[signal] as number) - first);
}
