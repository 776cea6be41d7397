import type { Funds } from '../../cache/policy.js';
import { DAY_MS } from '../../util/clock.js';
import type { AgentOptions } from '../options.js';
import type { Stats } from '../reports.js';

const DEFAULT_RATIO = 1;

/** What prefetching may still spend: a share of the bytes asked for, and an allowance that refills by the day. */
export class Budget {
  private readonly ratio: number;
  private readonly allowancePerDay: number;
  private allowance: number;
  private allowanceAt: number;
  /** Prefetched bytes that the allowance paid for. */
  private allowedBytes = 0;

  constructor(
    { budget, allowanceBytesPerDay, cacheBytes, clock }: AgentOptions,
    private stats: Stats,
  ) {
    this.ratio = budget ?? DEFAULT_RATIO;
    this.allowancePerDay = allowanceBytesPerDay ?? (budget === undefined ? cacheBytes : 0);
    this.allowance = this.allowancePerDay;
    this.allowanceAt = clock.now();
  }

  /** Credit earned under the old counts is gone with them. */
  restart(stats: Stats): void {
    this.stats = stats;
    this.allowedBytes = 0;
  }

  leftBytes(now: number): number {
    const refill = (this.allowancePerDay * Math.max(0, now - this.allowanceAt)) / DAY_MS;
    this.allowance = Math.min(this.allowancePerDay, this.allowance + refill);
    this.allowanceAt = now;
    return Math.floor(this.earnedBytes() + this.allowance);
  }

  funds(now: number): Funds {
    return { leftBytes: this.leftBytes(now), ratio: this.ratio, refills: this.refills };
  }

  /** Whether waiting, with no explicit query, brings more. */
  get refills(): boolean {
    return this.allowancePerDay > 0;
  }

  /** Call after adding to `stats.bytesPrefetched`. */
  settle(): void {
    const overdraft = Math.min(this.allowance, Math.max(0, -this.earnedBytes()));
    this.allowance -= overdraft;
    this.allowedBytes += overdraft;
  }

  private earnedBytes(): number {
    const { bytesAsked, bytesPrefetched, bytesPacked } = this.stats;
    // Declared needs that the horizon packs are not guesses, and are not charged.
    return this.ratio * bytesAsked - (bytesPrefetched - bytesPacked) + this.allowedBytes;
  }
}
