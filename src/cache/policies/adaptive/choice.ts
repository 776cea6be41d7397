import { exp } from './fast-math.js';
import { MAX_HABITS } from './signals.js';
import { COUNT, PROFILE, REPEATS, SIGNALS, TIMED } from './weights.js';

/** The size of a step of learning, and how strongly a weight is drawn back to where it started. */
const RATE = 0.015;
const PULL = 0.002;
/**
 * Owners differ most in how far they follow their profile and in whether they repeat a query at once, so those
 * weights take larger steps.
 */
const QUICK_RATE = 0.25;
const RATES = SIGNALS.map(([family], index) =>
  family === 'profile' || REPEATS.includes(index) ? QUICK_RATE : RATE,
);
/** The weight of the utility at which the profile is fully trusted. */
const FULL_TRUST = 3;

// Scratch space that all agents share. Nothing here yields between `summarise` and its last use.
const soonSums = new Float32Array(MAX_HABITS);
const lateSums = new Float32Array(MAX_HABITS);
const blend = new Float64Array(COUNT);
const chances = new Float32Array(MAX_HABITS);

/**
 * Which query the owner will choose, given that they ask: a softmax over the signals. Each request is a step of
 * gradient descent, which is how it learns what to trust for this owner.
 */
export class Choice {
  private readonly used: readonly boolean[];
  private readonly soon: Float64Array;
  private readonly late: Float64Array;
  private readonly ahead: Float64Array;

  constructor(
    private readonly signals: Float32Array,
    private readonly settings: Readonly<Record<string, number>>,
  ) {
    this.used = SIGNALS.map(([family]) => settings[family] !== 0);
    const column = (at: 1 | 2 | 3): Float64Array =>
      new Float64Array(SIGNALS.map((row, signal) => (this.used[signal] ? row[at] : 0)));
    this.soon = column(1);
    this.late = column(2);
    this.ahead = column(3);
  }

  /** From 0 for an owner whose requests have nothing to do with the utilities, to 1 for one who follows them. */
  get trustInProfile(): number {
    return Math.min(1, Math.max(0, (this.soon[PROFILE] as number) / FULL_TRUST)) ** 2;
  }

  /** Sums the signals that hold whenever the request comes, so that each moment costs little. */
  summarise(habits: number): void {
    const { signals, soon, late } = this;
    for (let habit = 0, at = 0; habit < habits; habit++, at += COUNT) {
      let soonSum = 0;
      let lateSum = 0;
      for (let index = 0; index < PROFILE; index++) {
        const signal = signals[at + index] as number;
        soonSum += (soon[index] as number) * signal;
        lateSum += (late[index] as number) * signal;
      }
      soonSums[habit] = soonSum;
      lateSums[habit] = lateSum;
    }
  }

  /**
   * Writes each habit's odds at the moment that the signals were filled in for, and returns their sum. `trust` is
   * how far the present utilities hold then.
   */
  oddsAt(habits: number, soon: number, trust: number, into: Float32Array, offset: number): number {
    const { signals } = this;
    for (let index = PROFILE; index < COUNT; index++) {
      const weight = soon * (this.soon[index] as number) + (1 - soon) * (this.late[index] as number);
      blend[index] = index < TIMED ? weight * trust : weight;
    }
    let total = 0;
    for (let habit = 0, at = 0; habit < habits; habit++, at += COUNT) {
      let sum = soon * (soonSums[habit] as number) + (1 - soon) * (lateSums[habit] as number);
      for (let index = PROFILE; index < COUNT; index++) {
        sum += (blend[index] as number) * (signals[at + index] as number);
      }
      const odds = exp(sum);
      into[offset + habit] = odds;
      total += odds;
    }
    return total;
  }

  /** The same for several requests from now, at an unknown hour. */
  oddsAhead(habits: number, into: Float32Array, offset: number): number {
    const { signals, ahead } = this;
    let total = 0;
    for (let habit = 0, at = 0; habit < habits; habit++, at += COUNT) {
      let sum = 0;
      for (let index = 0; index < PROFILE; index++)
        sum += (ahead[index] as number) * (signals[at + index] as number);
      const odds = exp(sum);
      into[offset + habit] = odds;
      total += odds;
    }
    return total;
  }

  learn(habits: number, soon: number, chosen: number): void {
    if (this.settings.learning === 0) return;
    const { signals } = this;
    this.summarise(habits);
    const total = this.oddsAt(habits, soon, 1, chances, 0);
    for (let index = 0; index < COUNT; index++) {
      if (!this.used[index]) continue;
      let expected = 0;
      for (let habit = 0; habit < habits; habit++) {
        expected += (chances[habit] as number) * (signals[habit * COUNT + index] as number);
      }
      const row = SIGNALS[index] as (typeof SIGNALS)[number];
      const step =
        (RATES[index] as number) * ((signals[chosen * COUNT + index] as number) - expected / total);
      (this.soon[index] as number) += soon * step - PULL * ((this.soon[index] as number) - row[1]);
      (this.late[index] as number) += (1 - soon) * step - PULL * ((this.late[index] as number) - row[2]);
    }
  }
}
