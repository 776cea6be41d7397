import type { Entry } from '../../../cache/entry.js';
import type { Query } from '../../../model/query.js';
import { Heap } from '../../../util/heap.js';
import type { AgentCore } from '../../core.js';
import type { PrefetchCandidate } from '../candidate.js';
import type { ImplicitFetcher, PrefetchOutcome } from '../implicit-fetcher.js';

/** A swap costs a fetch, so what is held counts this much more. Otherwise near ties would trade places every day. */
const HELD_BONUS = 1.5;
/** A remembered miss counts this much more than its habit alone: the owner wanted it, and has not had it. */
const MISS_BONUS = 2;

/** With more of the cache free than this, an item that does not fit is just too large, and sets no cutoff. */
const NEARLY_FULL = 1 / 8;

/** Something that could be in the cache during a gap. */
export interface GapItem {
  readonly query: Query;
  /** Of being used in the gap, while it is fresh. */
  chance: number;
  /** Undefined if it has never been fetched. */
  readonly sizeBytes: number | undefined;
  readonly wasRefused: boolean;
  /** The origin whose list it is on, if that is the only reason to want it. */
  readonly hintedBy?: string;
  /** Whether it can be fetched from an origin that is about to leave. */
  readonly isLeaving: boolean;
}

interface Ranked {
  readonly item: GapItem;
  readonly sizeBytes: number;
  readonly perByte: number;
  readonly isHeldForGood: boolean;
}

/**
 * What the cache should hold when a gap starts: the greedy solution of the knapsack problem (Dantzig 1957), which
 * takes items by chance of use per byte until it is full. Its own fetches evict by that order too, not by the policy's.
 */
export class GapPlan {
  /** The chance per byte below which nothing is kept; 0 if there is room for all. */
  private cutoff: number | undefined;
  private evictable: Heap<Entry> | undefined;

  constructor(
    private readonly core: AgentCore,
    private readonly fetcher: ImplicitFetcher,
    private readonly items: ReadonlyMap<string, GapItem>,
  ) {}

  /** The items that have a place and are not held for good, best first. */
  choose(): GapItem[] {
    const { cache } = this.core;
    const ranked: Ranked[] = [];
    for (const item of this.items.values()) {
      const entry = cache.withKey(item.query.key);
      if (entry?.pinned || !(entry || item.isLeaving)) continue;
      // One that was refused for its size may be of any size above that limit, so no room is set aside for it.
      if (!entry && item.wasRefused) continue;
      // One of unknown size is tried first, and refused if it turns out too large for its chance.
      const sizeBytes = entry?.sizeBytes ?? item.sizeBytes ?? 1;
      const perByte = (item.chance * (entry ? HELD_BONUS : 1)) / sizeBytes;
      ranked.push({ item, sizeBytes, perByte, isHeldForGood: entry?.freshUntil === Infinity });
    }
    const roomBytes = cache.capacityBytes - cache.pinnedBytes;
    const chosen: GapItem[] = [];
    let leftBytes = roomBytes;
    let cutoff = 0;
    for (const { item, sizeBytes, perByte, isHeldForGood } of ranked.sort((a, b) => b.perByte - a.perByte)) {
      if (sizeBytes <= leftBytes) {
        leftBytes -= sizeBytes;
        if (!isHeldForGood) chosen.push(item);
      } else if (cutoff === 0 && leftBytes < roomBytes * NEARLY_FULL) cutoff = perByte;
    }
    this.cutoff = cutoff;
    return chosen;
  }

  /** The largest that an answer of unknown size may be, and still be worth its room. */
  maxBytesFor(query: Query): number {
    if (this.cutoff === undefined) this.choose();
    return this.cutoff ? (MISS_BONUS * this.chanceOf(query)) / this.cutoff : Infinity;
  }

  async fetch(candidate: PrefetchCandidate, maxBytes: number): Promise<PrefetchOutcome> {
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
