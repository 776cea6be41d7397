import { type Clock, SECOND_MS } from './clock.js';

/** Allows a steady rate, and a burst after a pause. */
export class TokenBucket {
  private tokens: number;
  private filledAt: number;

  constructor(
    private readonly clock: Clock,
    private readonly perSecond: number,
    private readonly burst: number,
  ) {
    this.tokens = burst;
    this.filledAt = clock.now();
  }

  take(count = 1): boolean {
    const now = this.clock.now();
    this.tokens = Math.min(this.burst, this.tokens + ((now - this.filledAt) * this.perSecond) / SECOND_MS);
    this.filledAt = now;
    if (this.tokens < count) return false;
    this.tokens -= count;
    return true;
  }

  /** How long after a refusal the next token comes. */
  get waitMs(): number {
    return Math.max(1, Math.ceil(((1 - this.tokens) * SECOND_MS) / this.perSecond));
  }
}
