import type { Entry } from '../../../cache/entry.js';
import type { Query } from '../../../model/query.js';
import { Heap } from '../../../util/heap.js';
import type { AgentCore } from '../../core.js';
import type { PrefetchCandidate } from '../candidate.js';
import type { ImplicitFetcher, Outcome } from '../implicit-fetcher.js';

/** A swap costs a fetch, so what is held counts this much more. Otherwise near ties would trade places every day. */
const HELD_BONUS = 1.1;
/** A remembered miss counts this much more than its habit alone: the owner wanted it, and has not had it. */
const MISS_BONUS = 1.5;

/** Something that could be in the cache during a gap. */
export interface GapItem {
  readonly query: Query;
  /** Of being used in the gap, while it is fresh. */
  chance: number;
  /** Undefined if it has never been fetched. */
  readonly sizeBytes: number | undefined;
  /** The origin whose list it is on, if that is the only reason to want it. */
  readonly hintedBy?: string;
  /** Whether it can be fetched from an origin that is about to leave. */
  readonly isLeaving: boolean;
}

/**
 * What the cache should hold when a gap starts: the greedy solution of the knapsack problem (Dantzig 1957), which
 * takes items by chance of use per byte until it is full. Its own fetches evict by that order too, not by the policy's.
 */
export class GapPlan {
  /** Best first. */
  readonly chosen: GapItem[] = [];
  /** The chance per byte below which nothing is kept; 0 if there is room for all. */
  private readonly cutoff: number = 0;
  private evictable: Heap<Entry> | undefined;

  constructor(
    private readonly core: AgentCore,
    private readonly fetcher: ImplicitFetcher,
    private readonly items: ReadonlyMap<string, GapItem>,
  ) {
    const { cache } = core;
    const ranked: { readonly item: GapItem; readonly sizeBytes: number; readonly perByte: number }[] = [];
    for (const item of items.values()) {
      const entry = cache.withKey(item.query.key);
      if (entry?.pinned || !(entry || item.isLeaving)) continue;
      // One of unknown size is tried first, and refused if it turns out too large for its chance.
      const sizeBytes = item.sizeBytes ?? 1;
      ranked.push({ item, sizeBytes, perByte: (item.chance * (entry ? HELD_BONUS : 1)) / sizeBytes });
    }
    ranked.sort((a, b) => b.perByte - a.perByte);
    const roomBytes = cache.capacityBytes - cache.pinnedBytes;
    let leftBytes = roomBytes;
    for (const { item, sizeBytes, perByte } of ranked) {
      if (sizeBytes <= leftBytes) {
        leftBytes -= sizeBytes;
        this.chosen.push(item);
      } else if (this.cutoff === 0 && leftBytes < roomBytes / 8) this.cutoff = perByte;
    }
  }

  /** The largest that an answer of unknown size may be, and still be worth its room. */
  maxBytesFor(query: Query): number {
    return this.cutoff === 0 ? Infinity : (MISS_BONUS * this.chanceOf(query)) / this.cutoff;
  }

  async fetch(candidate: PrefetchCandidate, maxBytes: number): Promise<Outcome> {
    const { cache } = this.core;
    const { query, reason } = candidate;
    const chance = this.chanceOf(query) * (reason.kind === 'misses' ? MISS_BONUS : 1);
    // A file arrives under a key of its own, with the same subject.
    cache.chooseVictim = (incoming) =>
      incoming.answer.query.subject === query.subject ? this.victimFor(incoming, chance) : undefined;
    try {
      return await this.fetcher.fetch(candidate, maxBytes);
    } finally {
      cache.chooseVictim = undefined;
      const entry = cache.withKey(query.key);
      if (entry) this.evictable?.push(entry, chance / entry.sizeBytes);
    }
  }

  private chanceOf({ key }: Query): number {
    return this.items.get(key)?.chance ?? 0;
  }

  private victimFor(incoming: Entry, chance: number): Entry | undefined {
    const { cache } = this.core;
    if (!this.evictable) {
      this.evictable = new Heap();
      for (const entry of cache.values())
        this.evictable.push(entry, (HELD_BONUS * this.chanceOf(entry.answer.query)) / entry.sizeBytes);
    }
    for (let lowest = this.evictable.peek(); lowest; lowest = this.evictable.peek()) {
      const { item: entry, priority } = lowest;
      const isEvictable = cache.withKey(entry.key) === entry && !entry.pinned;
      if (isEvictable && priority > chance / incoming.sizeBytes) return incoming;
      this.evictable.remove(lowest);
      if (isEvictable) return entry;
    }
    return undefined;
  }
}
