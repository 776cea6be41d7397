import type { Funds } from '../../policy.js';

/** The gain, in hits, that a fetch of a typical size must bring: at first, at least (at a budget of 1) and at most. */
const FIRST_BAR = 0.15;
const LOWEST_BAR = 0.005;
const HIGHEST_BAR = 1;
/** The fetches to keep in hand for a good chance, and how far each request moves the bar toward that. */
const RESERVE = 2;
const STEP = 0.05;
/** The power by which the bar falls at once with more in hand. */
const SAVINGS_POWER = 0.5;

/**
 * Sets the gain that a fetch must bring, so that the budget goes to the owner's best chances. The bar creeps up
 * while the budget runs dry and down while it piles up.
 */
export class PrefetchThreshold {
  private level = FIRST_BAR;
  private turn = 0;

  /** As a gain per byte. */
  bar(turn: number, { leftBytes, ratio }: Funds, typicalBytes: number): number {
    const reserves = Math.max(1, leftBytes) / typicalBytes / RESERVE;
    const lowest = LOWEST_BAR / Math.min(1, Math.max(0.05, ratio));
    if (turn !== this.turn) {
      this.turn = turn;
      const level = this.level * Math.exp(STEP * Math.max(-1, 1 - reserves));
      this.level = Math.min(HIGHEST_BAR, Math.max(lowest, level));
    }
    return Math.max(lowest, this.level * reserves ** -SAVINGS_POWER) / typicalBytes;
  }
}
