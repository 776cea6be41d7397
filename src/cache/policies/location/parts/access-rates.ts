import { BoundedMap } from '../../../../util/bounded-map.js';
import { SECOND_MS } from '../../../../util/clock.js';

/** How many items are remembered beside those that are in the cache. */
const MAX_IDLE_ITEMS = 10_000;

export interface AccessRate {
  readonly key: string;
  /** The papers' access probability P. It is a rate, per second, and at most 1. */
  probability: number;
  lastAt: number | undefined;
  holders: number;
}

/** Exponential ageing (Zheng, Xu and Lee 2002): at each access, P ← α / (now − last) + (1 − α)·P. */
export class AccessRates {
  private readonly held = new Map<string, AccessRate>();
  private readonly idle = new BoundedMap<string, AccessRate>(MAX_IDLE_ITEMS);
  private startedAt: number | undefined;

  constructor(private readonly alpha: number) {}

  rateOf(key: string): AccessRate {
    const known = this.held.get(key);
    if (known) return known;
    const rate = this.idle.get(key) ?? { key, probability: 0, lastAt: undefined, holders: 0 };
    this.idle.set(key, rate);
    return rate;
  }

  access(rate: AccessRate, now: number): void {
    const sinceMs = now - (rate.lastAt ?? this.startedAt ?? -Infinity);
    // Without a floor, one burst would divide by zero or outweigh weeks of use.
    const seconds = Math.max(1, sinceMs / SECOND_MS);
    rate.probability = this.alpha / seconds + (1 - this.alpha) * rate.probability;
    rate.lastAt = now;
    this.startedAt ??= now;
  }

  /** Keeps the rate from being forgotten until it is released. */
  hold(rate: AccessRate): void {
    if (rate.holders++ > 0) return;
    this.idle.delete(rate.key);
    this.held.set(rate.key, rate);
  }

  release(rate: AccessRate): void {
    if (--rate.holders > 0) return;
    this.held.delete(rate.key);
    this.idle.set(rate.key, rate);
  }
}
