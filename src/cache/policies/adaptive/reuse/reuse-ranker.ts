import type { Entry } from '../../../entry.js';
import { GhostTable, hashKey } from './ghost-table.js';
import { AGES, ageGroup, CLASSES, ReuseCurves } from './reuse-curves.js';

/** An entry's state is its slot: four numbers side by side, so that a hit touches one cache line. */
const TICK = 0;
const COUNT = 1;
const HASH = 2;
const COST = 3;
const STRIDE = 4;
/** Counts are kept in sixteenths, in 12 bits. */
const ONE = 16;
const MAX_COUNT = 0xfff;
const SAMPLE = 32;
const SURVEY_EVERY = 64;
const SURVEY_SLOTS = 16;
const REFIT_EVERY = 1024;
/** What each refit leaves of the old evidence. */
const KEEP = 0.9;
/** A count halves after this many requests for each entry in the cache. */
const HALF_LIFE = 32;
const GHOSTS_PER_ENTRY = 8;

/** The counts at which each class above the first begins. */
const CLASS_STARTS = [1.2, 2.2, 3.2, 5, 8, 14, 30].map((count) => count * ONE);
const ROW_OF_COUNT = Uint16Array.from({ length: MAX_COUNT + 1 }, (_, count) => {
  return AGES * Math.min(CLASSES - 1, CLASS_STARTS.filter((start) => count >= start).length);
});

/**
 * Ranks any number of entries in constant time by chance of reuse times cost per byte. A hit updates two
 * numbers; an eviction takes the lowest of a few neighbouring slots.
 */
export class ReuseRanker {
  /** The value per byte of the entry that `lowest` last gave. */
  lowestValue = 0;
  private readonly entries: Entry<number>[] = [];
  private slots = new Int32Array(STRIDE * 16);
  private costs = new Float32Array(this.slots.buffer);
  private readonly ghosts = new GhostTable();
  private readonly curves = new ReuseCurves();
  /** How much of a count is left after each age. */
  private readonly fading = new Float32Array(AGES).fill(1);
  private tick = 0;
  private hand = 0;
  private surveyed = 0;
  private hashed: Entry<number> | undefined;
  private hash = 0;

  get size(): number {
    return this.entries.length;
  }

  /** Counts a request that missed. */
  missed(): void {
    this.tick = (this.tick + 1) | 0;
    if ((this.tick & (SURVEY_EVERY - 1)) === 0) this.survey();
  }

  touched(entry: Entry<number>): void {
    this.missed();
    const { slots } = this;
    const at = entry.state * STRIDE;
    slots[at + COUNT] = this.reused(slots[at + TICK] as number, slots[at + COUNT] as number);
    slots[at + TICK] = this.tick;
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
    this.hashed = undefined;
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
    this.hashed = undefined;
  }

  lowest(): Entry<number> {
    const { slots, costs, tick } = this;
    const { chances } = this.curves;
    const size = this.entries.length;
    let slot = this.hand < size ? this.hand : 0;
    let [lowest, lowestValue] = [slot, Infinity];
    for (let left = Math.min(size, SAMPLE); left > 0; left--) {
      const at = slot * STRIDE;
      const cell = cellOf(slots[at + COUNT] as number, tick - (slots[at + TICK] as number));
      const value = (chances[cell] as number) * (costs[at + COST] as number);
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

  /** The chance that the next request is for this entry. */
  chanceOf(entry: Entry<number>): number {
    return this.curves.chances[cellOf(this.countOf(entry) * ONE, this.ageOf(entry))] as number;
  }

  /** The same for an entry that is about to come in. */
  chanceOfIncoming(entry: Entry<number>): number {
    const ghost = this.ghosts.find(this.hashOf(entry));
    const count = ghost < 0 ? 0 : (this.ghosts.table[ghost + 1] as number) & MAX_COUNT;
    return this.curves.chances[cellOf(Math.min(MAX_COUNT, count + ONE), 0)] as number;
  }

  countOf(entry: Entry<number>): number {
    return (this.slots[entry.state * STRIDE + COUNT] as number) / ONE;
  }

  ageOf(entry: Entry<number>): number {
    return (this.tick - (this.slots[entry.state * STRIDE + TICK] as number)) >>> 0;
  }

  private hashOf(entry: Entry<number>): number {
    if (this.hashed !== entry) this.hash = hashKey(entry.key);
    this.hashed = entry;
    return this.hash;
  }

  /** The count of an incoming entry, with what its ghost knew. */
  private recall(entry: Entry<number>): number {
    const { table } = this.ghosts;
    const ghost = this.ghosts.find(this.hashOf(entry));
    if (ghost < 0) return ONE;
    const count = (table[ghost + 1] as number) & MAX_COUNT;
    this.ghosts.forget(ghost);
    return entry.references === 0 ? count : this.reused(table[ghost] as number, count);
  }

  private bury(hash: number, tick: number, count: number): void {
    // A small cache has much to gain from a long memory and little to pay for it.
    const size = this.entries.length;
    this.ghosts.remember(hash, tick, count, Math.max(size, Math.min(size * GHOSTS_PER_ENTRY, 1 << 15)));
  }

  /** Learns from a reuse and returns the new count. */
  private reused(lastTick: number, count: number): number {
    const age = ageGroup((this.tick - lastTick) >>> 0);
    (this.curves.reuses[(ROW_OF_COUNT[count] as number) + age] as number)++;
    return Math.min(MAX_COUNT, (count * (this.fading[age] as number) + ONE + 0.5) | 0);
  }

  /** Estimates how long keys of each class and age have waited, from a few entries and a few ghosts. */
  private survey(): void {
    const { slots, tick } = this;
    const { waiting } = this.curves;
    const { table } = this.ghosts;
    const [size, ghostSlots] = [this.entries.length, table.length / 2];
    const start = (this.surveyed++ % 0x4000000) * SURVEY_SLOTS;
    for (let step = start; step < start + SURVEY_SLOTS; step++) {
      const ghost = 2 * (step & (ghostSlots - 1));
      const word = table[ghost + 1] as number;
      const ghostCell = cellOf(word & MAX_COUNT, tick - (table[ghost] as number));
      if (word !== 0) (waiting[ghostCell] as number) += (ghostSlots * SURVEY_EVERY) / SURVEY_SLOTS;
      if (size === 0) continue;
      const at = (step % size) * STRIDE;
      const cell = cellOf(slots[at + COUNT] as number, tick - (slots[at + TICK] as number));
      (waiting[cell] as number) += (size * SURVEY_EVERY) / SURVEY_SLOTS;
    }
    // Refit often while there is little evidence or the cache is small, seldom when one fit lasts long.
    const every = Math.min(REFIT_EVERY * 16, Math.max(REFIT_EVERY, 1 << (31 - Math.clz32(size))));
    if ((tick & (every - 1)) !== 0 && this.surveyed > REFIT_EVERY / SURVEY_EVERY) return;
    this.curves.refit(KEEP);
    const halfLife = HALF_LIFE * Math.max(16, size);
    for (let age = 0; age < AGES; age++) this.fading[age] = 0.5 ** (2 ** (age / 2) / halfLife);
  }

  private grow(): void {
    const slots = new Int32Array(STRIDE * Math.ceil((this.slots.length / STRIDE) * 1.25));
    slots.set(this.slots);
    this.slots = slots;
    this.costs = new Float32Array(slots.buffer);
  }
}

function cellOf(count: number, age: number): number {
  return (ROW_OF_COUNT[count] as number) + ageGroup(age >>> 0);
}
