import type { Entry } from '../../../cache/entry.js';
import type { SemanticCache } from '../../../cache/semantic-cache.js';
import type { Query } from '../../../model/query.js';
import type { Want } from '../want.js';

/** A swap costs a fetch, so what is held counts this much more. Otherwise near ties would trade places every day. */
const HELD_BONUS = 2;
/** A remembered miss counts this much more than its habit alone: the owner wanted it, and has not had it. */
const MISS_BONUS = 2;

/** With more of the cache free than this, an item that does not fit is just too large, and sets no cutoff. */
const NEARLY_FULL = 1 / 8;

/** Something that could be in the cache during a gap. */
export interface GapItem {
  readonly query: Query;
  /** Of being used in the gap, while it is fresh. */
  chance: number;
  /** As of the making of the plan. */
  readonly entry: Entry | undefined;
  /** Undefined if it has never been fetched. */
  readonly sizeBytes: number | undefined;
  readonly wasRefused: boolean;
  /** The origin whose list it is on, if that is the only reason to want it. */
  readonly hintedBy?: string;
  /** Whether it can be fetched from an origin that is about to leave. */
  readonly isLeaving: boolean;
}

/** One of unknown size is tried first, and refused if it turns out too large for its chance. */
function perByte({ chance, entry, sizeBytes = 1 }: GapItem): number {
  return (chance * (entry ? HELD_BONUS : 1)) / sizeBytes;
}

/** One that was refused for its size may be of any size above that limit, so no room is set aside for it. */
function needsRoom({ entry, isLeaving, wasRefused }: GapItem): boolean {
  return entry ? !entry.pinned : isLeaving && !wasRefused;
}

/**
 * What the cache should hold when a gap starts: the greedy solution of the knapsack problem (Dantzig 1957), which
 * takes items by chance of use per byte until it is full. Its own fetches evict by that order too, not by the policy's.
 * It lasts through many fetches, so of the thousands of hints it keeps only those that it chose.
 */
export class GapPlan {
  /** The items that have a place and are not held for good, best first. */
  readonly chosen: GapItem[] = [];
  /** The chance per byte below which nothing is kept; 0 if there is room for all. */
  private cutoff = 0;
  private readonly chances = new Map<string, number>();
  /** The entries that may go, best first, and the chance per byte of each. */
  private readonly evictable: Entry[] = [];
  private readonly evictablePerByte: number[] = [];

  constructor(
    private readonly cache: SemanticCache,
    items: ReadonlyMap<string, GapItem>,
  ) {
    const ranked: { readonly item: GapItem; readonly perByte: number }[] = [];
    for (const [key, item] of items) {
      if (!item.hintedBy) this.chances.set(key, item.chance);
      if (needsRoom(item)) ranked.push({ item, perByte: perByte(item) });
    }
    const roomBytes = cache.capacityBytes - cache.pinnedBytes;
    let leftBytes = roomBytes;
    for (const { item, perByte } of ranked.sort((a, b) => b.perByte - a.perByte)) {
      const { query, chance, entry, sizeBytes = 1 } = item;
      if (entry) this.mayEvict(entry, perByte);
      if (sizeBytes > leftBytes) {
        if (this.cutoff === 0 && leftBytes < roomBytes * NEARLY_FULL) this.cutoff = perByte;
        continue;
      }
      leftBytes -= sizeBytes;
      if (entry?.freshUntil === Infinity) continue;
      this.chosen.push(item);
      this.chances.set(query.key, chance);
    }
    for (const entry of cache.values()) if (!items.has(entry.key)) this.mayEvict(entry, 0);
  }

  /** The largest that an answer of unknown size may be, and still be worth its room. */
  maxBytesFor(query: Query): number {
    return this.cutoff ? (MISS_BONUS * this.chanceOf(query)) / this.cutoff : Infinity;
  }

  /** Whether an answer of this size would be kept. What was fetched since the plan was made may have taken its place. */
  hasRoomFor(query: Query, sizeBytes: number): boolean {
    const { cache } = this;
    const perByte = this.chanceOf(query) / sizeBytes;
    let freeBytes = cache.capacityBytes - cache.usedBytes + (cache.withKey(query.key)?.sizeBytes ?? 0);
    for (let index = this.evictable.length - 1; freeBytes < sizeBytes; index--) {
      if ((this.evictablePerByte[index] ?? Infinity) > perByte) return false;
      const entry = this.evictable[index] as Entry;
      if (this.isEvictable(entry)) freeBytes += entry.sizeBytes;
    }
    return true;
  }

  /** The want, changed to evict by the plan's order. */
  evictingFor(query: Query, want: Want): Want {
    const { cache } = this;
    const chance = this.chanceOf(query) * (want.reason.kind === 'misses' ? MISS_BONUS : 1);
    const fetch: Want['fetch'] = (terms) => {
      // A file arrives under a key of its own, with the same subject.
      cache.chooseVictim = (incoming) =>
        incoming.answer.query.subject === query.subject ? this.victimFor(incoming, chance) : undefined;
      return want.fetch(terms).finally(() => {
        cache.chooseVictim = undefined;
      });
    };
    const { id, reason, budgeted, maxBytes } = want;
    // It is spelt out, since a spread is slow and a plan has thousands of wants.
    return { id, reason, private: want.private, budgeted, maxBytes, fetch };
  }

  chanceOf({ key }: Query): number {
    return this.chances.get(key) ?? 0;
  }

  private mayEvict(entry: Entry, perByte: number): void {
    this.evictable.push(entry);
    this.evictablePerByte.push(perByte);
  }

  private isEvictable(entry: Entry): boolean {
    return this.cache.withKey(entry.key) === entry && !entry.pinned;
  }

  private victimFor(incoming: Entry, chance: number): Entry {
    while ((this.evictablePerByte.at(-1) ?? Infinity) <= chance / incoming.sizeBytes) {
      this.evictablePerByte.pop();
      const entry = this.evictable.pop() as Entry;
      if (this.isEvictable(entry)) return entry;
    }
    return incoming;
  }
}
