import { UNPINNED } from '../../cache/pins.js';
import type { SemanticCache } from '../../cache/semantic-cache.js';
import type { Query } from '../../model/query.js';

/** Which queries have their answers pinned, now or when they come. Lower ranks give way last. */
export class PinTable {
  private ranks = new Map<string, number>();

  constructor(private readonly cache: SemanticCache) {}

  rankOf({ key }: Query): number {
    return this.ranks.size === 0 ? UNPINNED : (this.ranks.get(key) ?? UNPINNED);
  }

  /** Pins these and no others. */
  replace(pins: Iterable<readonly [query: Query, rank: number]>, now: number): void {
    const before = this.ranks;
    this.ranks = new Map();
    for (const [query, rank] of pins) this.add(query, rank, now);
    for (const key of before.keys()) {
      const entry = this.ranks.has(key) ? undefined : this.cache.withKey(key);
      if (entry) this.cache.pin(entry, UNPINNED, now);
    }
  }

  /** Adds one, until the next `replace`. */
  add(query: Query, rank: number, now: number): void {
    this.ranks.set(query.key, Math.min(rank, this.rankOf(query)));
    const entry = this.cache.withKey(query.key);
    if (entry) this.cache.pin(entry, this.rankOf(query), now);
  }
}
