import { hashKey } from '../../../util/hash-key.js';
import type { Entry } from '../../entry.js';
import { GhostTable } from './ghost-table.js';

/** An entry's state is its slot: four numbers side by side, so that a hit touches one cache line. */
const TICK = 0;
const COUNT = 1;
const HASH = 2;
const COST = 3;
const STRIDE = 4;
/** A count stops here, so that what was once in great demand does not stay for ever. */
const MAX_COUNT = 32;
const SAMPLE = 32;
const GHOSTS_PER_ENTRY = 8;

/** In proportion to the chance of reuse: hyperbolic caching (Blankstein, Sen and Freedman 2017), aged from the last use. */
function chance(count: number, age: number): number {
  return (count * Math.sqrt(count)) / ((age >>> 0) + 8);
}

/**
 * Ranks any number of entries in constant time by chance of reuse per byte. A hit updates two numbers; an eviction
 * takes the lowest of a few neighbouring slots. Ages are counted in requests.
 */
export class ReuseRanker {
  /** The value per byte of the entry that `lowest` last gave. */
  lowestValue = 0;
  private readonly entries: Entry<number>[] = [];
  private slots = new Int32Array(STRIDE * 16);
  private costs = new Float32Array(this.slots.buffer);
  private readonly ghosts = new GhostTable();
  private tick = 0;
  private hand = 0;
  private hashed: Entry<number> | undefined;
  private hash = 0;

  get size(): number {
    return this.entries.length;
  }

  missed(): void {
    this.tick = (this.tick + 1) | 0;
  }

  touched(entry: Entry<number>): void {
    this.missed();
    const at = entry.state * STRIDE;
    this.slots[at + COUNT] = Math.min(MAX_COUNT, (this.slots[at + COUNT] as number) + 1);
    this.slots[at + TICK] = this.tick;
  }

  added(entry: Entry<number>, costPerByte: number): void {
    const count = this.recall(entry);
    entry.state = this.entries.push(entry) - 1;
    const at = entry.state * STRIDE;
    if (at === this.slots.length) this.grow();
    this.slots[at + TICK] = this.tick;
    this.slots[at + COUNT] = count;
    this.slots[at + HASH] = this.hash;
    this.costs[at + COST] = costPerByte;
  }

  removed(entry: Entry<number>): void {
    const { slots, entries } = this;
    const at = entry.state * STRIDE;
    this.bury(slots[at + HASH] as number, slots[at + TICK] as number, slots[at + COUNT] as number);
    const last = entries.pop() as Entry<number>;
    if (last === entry) return;
    const from = last.state * STRIDE;
    for (let field = 0; field < STRIDE; field++) slots[at + field] = slots[from + field] as number;
    last.state = entry.state;
    entries[entry.state] = last;
  }

  /** The request for an entry that is not kept still counts. */
  declined(entry: Entry<number>): void {
    const count = this.recall(entry);
    this.bury(this.hash, this.tick, count);
  }

  lowest(): Entry<number> {
    const { slots, costs, tick } = this;
    const size = this.entries.length;
    let slot = this.hand < size ? this.hand : 0;
    let [lowest, lowestValue] = [slot, Infinity];
    for (let left = Math.min(size, SAMPLE); left > 0; left--) {
      const at = slot * STRIDE;
      const value =
        chance(slots[at + COUNT] as number, tick - (slots[at + TICK] as number)) *
        (costs[at + COST] as number);
      if (value < lowestValue) {
        lowest = slot;
        lowestValue = value;
      }
      if (++slot === size) slot = 0;
    }
    this.hand = slot;
    this.lowestValue = lowestValue;
    return this.entries[lowest] as Entry<number>;
  }

  chanceOf(entry: Entry<number>): number {
    return chance(this.countOf(entry), this.ageOf(entry));
  }

  /** The same for an entry that is about to come in. */
  chanceOfIncoming(entry: Entry<number>): number {
    return chance(this.ghosts.countOf(this.hashOf(entry)) + 1, 0);
  }

  countOf(entry: Entry<number>): number {
    return this.slots[entry.state * STRIDE + COUNT] as number;
  }

  ageOf(entry: Entry<number>): number {
    return (this.tick - (this.slots[entry.state * STRIDE + TICK] as number)) >>> 0;
  }

  private hashOf(entry: Entry<number>): number {
    if (this.hashed !== entry) this.hash = hashKey(entry.key);
    this.hashed = entry;
    return this.hash;
  }

  /** The count of an incoming entry, with what its ghost knew. A prefetch is no request, but counts at least 1. */
  private recall(entry: Entry<number>): number {
    const count = this.ghosts.take(this.hashOf(entry)) + Math.sign(entry.references);
    this.hashed = undefined;
    return Math.max(1, Math.min(MAX_COUNT, count));
  }

  private bury(hash: number, tick: number, count: number): void {
    // A small cache has much to gain from a long memory and little to pay for it.
    const size = this.entries.length;
    this.ghosts.remember(hash, tick, count, Math.max(size, Math.min(size * GHOSTS_PER_ENTRY, 1 << 15)));
  }

  private grow(): void {
    const slots = new Int32Array(STRIDE * Math.ceil((this.slots.length / STRIDE) * 1.25));
    slots.set(this.slots);
    this.slots = slots;
    this.costs = new Float32Array(slots.buffer);
  }
}
