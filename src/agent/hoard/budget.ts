import type { Funds } from '../../cache/policy.js';
import type { SemanticCache } from '../../cache/semantic-cache.js';
import { DAY_MS } from '../../util/clock.js';
import type { AgentOptions } from '../options.js';
import type { Statistics } from '../query/statistics.js';

const DEFAULT_RATIO = 1;

/** What prefetching may still spend: a share of the bytes asked for, and an allowance that refills by the day. */
export class Budget {
  private readonly ratio: number;
  /** Undefined if it is the cache's size, which may change. */
  private readonly givenAllowance: number | undefined;
  private allowance: number;
  private allowanceAt: number;
  /** Prefetched bytes that the allowance paid for. */
  private allowedBytes = 0;

  constructor(
    { budget, allowanceBytesPerDay, clock }: AgentOptions,
    private readonly statistics: Statistics,
    private readonly cache: SemanticCache,
  ) {
    this.ratio = budget ?? DEFAULT_RATIO;
    this.givenAllowance = allowanceBytesPerDay ?? (budget === undefined ? undefined : 0);
    this.allowance = this.allowancePerDay;
    this.allowanceAt = clock.now();
  }

  /** Credit earned under the old counts is gone with them. */
  restart(): void {
    this.allowedBytes = 0;
  }

  leftBytes(now: number): number {
    const refill = (this.allowancePerDay * Math.max(0, now - this.allowanceAt)) / DAY_MS;
    this.allowance = Math.min(this.allowancePerDay, this.allowance + refill);
    this.allowanceAt = now;
    return Math.floor(this.earnedBytes() + this.allowance);
  }

  /** The most that one guess may take. */
  spendableBytes(now: number): number {
    return Math.min(this.leftBytes(now), this.cache.capacityBytes - this.cache.pinnedBytes);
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

  private get allowancePerDay(): number {
    return this.givenAllowance ?? this.cache.capacityBytes;
  }

  private earnedBytes(): number {
    const { bytesAsked, bytesPrefetched, bytesPacked } = this.statistics.current;
    // What is packed for a need or a pin is no guess, and is not charged.
    return this.ratio * bytesAsked - (bytesPrefetched - bytesPacked) + this.allowedBytes;
  }
}
