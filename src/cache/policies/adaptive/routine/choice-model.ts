import { MAX_HABITS } from '../habit.js';
import { exp } from './fast-math.js';
import { FIRST_TIMED, REPEAT_SIGNALS, SIGNAL_COUNT, SIGNALS } from './weights.js';

const LEARNING_RATE = 0.015;
/** Owners differ most in whether they repeat a query at once, so those weights take larger steps. */
const REPEAT_LEARNING_RATE = 0.25;
/** How far each step draws a weight back to where it started. */
const REGULARISATION = 0.002;

// Scratch space that all agents share. Nothing yields between `sumPast` and its last use.
const inSessionSums = new Float32Array(MAX_HABITS);
const afterPauseSums = new Float32Array(MAX_HABITS);
const blended = new Float64Array(SIGNAL_COUNT);
const scratchOdds = new Float32Array(MAX_HABITS);

/**
 * Which remembered query the owner will choose, given that they ask: a conditional logit (McFadden 1974), with
 * P(habit) ∝ exp(Σ weight · signal). Each request is a step of gradient ascent, which fits the weights to this owner.
 */
export class ChoiceModel {
  private readonly enabled: readonly boolean[];
  private readonly inSession: Float64Array;
  private readonly afterPause: Float64Array;
  private readonly ahead: Float64Array;

  constructor(
    private readonly signals: Float32Array,
    private readonly settings: Readonly<Record<string, number>>,
  ) {
    this.enabled = SIGNALS.map(([family]) => settings[family] !== 0);
    const column = (at: 1 | 2 | 3): Float64Array =>
      new Float64Array(SIGNALS.map((row, signal) => (this.enabled[signal] ? row[at] : 0)));
    this.inSession = column(1);
    this.afterPause = column(2);
    this.ahead = column(3);
  }

  /** Sums the signals that hold whenever the request comes, so that `oddsAt` costs little for each moment. */
  sumPast(habits: number): void {
    for (let habit = 0; habit < habits; habit++) {
      inSessionSums[habit] = this.pastSum(this.inSession, habit);
      afterPauseSums[habit] = this.pastSum(this.afterPause, habit);
    }
  }

  /** Writes each habit's odds at the moment that the signals were filled in for, and returns their sum. */
  oddsAt(habits: number, inSession: number, into: Float32Array, offset: number): number {
    const { signals } = this;
    const afterPause = 1 - inSession;
    for (let index = FIRST_TIMED; index < SIGNAL_COUNT; index++)
      blended[index] =
        inSession * (this.inSession[index] as number) + afterPause * (this.afterPause[index] as number);
    let total = 0;
    for (let habit = 0, at = 0; habit < habits; habit++, at += SIGNAL_COUNT) {
      let sum = inSession * (inSessionSums[habit] as number) + afterPause * (afterPauseSums[habit] as number);
      for (let index = FIRST_TIMED; index < SIGNAL_COUNT; index++)
        sum += (blended[index] as number) * (signals[at + index] as number);
      const odds = exp(sum);
      into[offset + habit] = odds;
      total += odds;
    }
    return total;
  }

  /** The same for several requests from now, at an unknown hour. */
  oddsAhead(habits: number, into: Float32Array, offset: number): number {
    let total = 0;
    for (let habit = 0; habit < habits; habit++) {
      const odds = exp(this.pastSum(this.ahead, habit));
      into[offset + habit] = odds;
      total += odds;
    }
    return total;
  }

  /** Learns from a choice, and returns the chance that it had given to it. */
  learn(habits: number, inSession: number, chosen: number): number {
    const { signals } = this;
    this.sumPast(habits);
    const total = this.oddsAt(habits, inSession, scratchOdds, 0);
    for (const [index, [, firstInSession, firstAfterPause]] of SIGNALS.entries()) {
      if (!this.enabled[index] || this.settings.learning === 0) continue;
      let expected = 0;
      for (let habit = 0; habit < habits; habit++)
        expected += (scratchOdds[habit] as number) * (signals[habit * SIGNAL_COUNT + index] as number);
      const gradient = (signals[chosen * SIGNAL_COUNT + index] as number) - expected / total;
      const step = gradient * (REPEAT_SIGNALS.includes(index) ? REPEAT_LEARNING_RATE : LEARNING_RATE);
      nudge(this.inSession, index, inSession * step, firstInSession);
      nudge(this.afterPause, index, (1 - inSession) * step, firstAfterPause);
    }
    return (scratchOdds[chosen] as number) / total;
  }

  private pastSum(weights: Float64Array, habit: number): number {
    let sum = 0;
    for (let index = 0, at = habit * SIGNAL_COUNT; index < FIRST_TIMED; index++)
      sum += (weights[index] as number) * (this.signals[at + index] as number);
    return sum;
  }
}

function nudge(weights: Float64Array, index: number, step: number, first: number): void {
  (weights[index] as number) += step - REGULARISATION * ((weights[index] as number) - first);
}
