import type { Funds } from '../../policy.js';

// Gains are in hits, for a fetch of a typical size.
const FIRST_GAIN = 0.1;
const MAX_GAIN = 1;
/**
 * The budget keeps a reserve, so that a good chance is not missed: what this many requests earn, and at least the
 * price of this many fetches.
 */
const RESERVE_REQUESTS = 3;
const RESERVE_FETCHES = 2.5;
/** A budget that is larger than this is never short. */
const MAX_RATIO = 5;
const STEP = 0.04;
const SAVINGS_POWER = 0.8;

/**
 * Sets the gain that a prefetch must bring, so that the budget goes to the owner's best chances. With s the budget
 * in hand over the reserve, each request sets level ← level · e^(STEP · (1 − s)), and the threshold is level / s^0.8.
 */
export class PrefetchThreshold {
  private level = FIRST_GAIN;
  private turn = 0;

  perByte(turn: number, { leftBytes, ratio }: Funds, typicalBytes: number, minGain: number): number {
    const reserveBytes =
      typicalBytes * Math.max(RESERVE_FETCHES, RESERVE_REQUESTS * Math.min(ratio, MAX_RATIO));
    const savings = Math.max(1, leftBytes) / reserveBytes;
    if (turn !== this.turn) {
      this.turn = turn;
      const level = this.level * Math.exp(STEP * Math.max(-1, 1 - savings));
      this.level = Math.min(MAX_GAIN, Math.max(minGain, level));
    }
    return Math.max(minGain, this.level / savings ** SAVINGS_POWER) / typicalBytes;
  }
}
