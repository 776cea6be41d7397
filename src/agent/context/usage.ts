import { BoundedMap } from '../../util/bounded-map.js';
import { DAY_MS, HOUR_MS } from '../../util/clock.js';

export const MAX_ITEMS = 4096;
const MAX_OCCASIONS = 1024;
const MAX_PER_OCCASION = 64;

/** Each day with any use leaves this share of the earlier days' counts. */
const DAILY_DECAY = 0.75;
/** This is added to the number of days, so that one day's use is not taken for a certainty. */
const PRIOR_DAYS = 2;
/** Most of what was used on one day only is never used again. */
const SINGLE_USE_WEIGHT = 0.4;
/** This share of each use never decays, since people come back to things after weeks. */
const LASTING_SHARE = 0.1;
/** A day starts with the usual things and drifts from there, so an item counts less the later in the day it comes. */
const DRIFT_ITEMS = 10;
const DRIFT_POWER = 0.3;
/** The way into a folder is taken again more often than what lies behind it, so a day's later items there count less. */
const FOLDER_POWER = 0.3;
const AFFINITY_HALF_LIFE_MS = 14 * DAY_MS;

/** A count that fades with age, as of its last change. */
interface Fading {
  count: number;
  at: number;
}

/** How often one item was used on one occasion. */
export interface Affinity<Item> extends Fading {
  readonly item: Item;
}

export interface Use<Item> {
  readonly item: Item;
  readonly folder: string;
  /** The decayed count of the days on which it was used, as of the last of them. */
  days: number;
  /** The same without decay, and the number of those days. */
  allDays: number;
  count: number;
  lastDay: number;
  lastAt: number;
  /** A bit for each hour of the day, in UTC, at which it was used. */
  hours: number;
  /** By occasion. */
  affinities: Map<string, Affinity<Item>> | undefined;
}

export function strengthOf({ count, at }: Fading, now: number): number {
  return count * 0.5 ** (Math.max(0, now - at) / AFFINITY_HALF_LIFE_MS);
}

export function hourBit(at: number): number {
  return 1 << (((Math.floor(at / HOUR_MS) % 24) + 24) % 24);
}

/**
 * Counts on which days, and on which occasions, each item is used. An item is a query or a file. An occasion is an
 * activity, a series of events, or a word of an event's title.
 */
export class Usage<Item> {
  readonly uses = new BoundedMap<string, Use<Item>>(MAX_ITEMS);
  private readonly occasions = new BoundedMap<string, BoundedMap<string, Affinity<Item>>>(MAX_OCCASIONS);
  private readonly totals = new BoundedMap<string, Fading>(MAX_OCCASIONS);
  private date = Number.NaN;
  /** The number of the present day among those with any use, and their decayed count. */
  private day = 0;
  private days = 0;
  private itemsToday = 0;
  private readonly itemsTodayIn = new BoundedMap<string, number>(MAX_ITEMS);

  constructor(private readonly folderOf: (item: Item) => string) {}

  /** `date` is any number that is the same for all the uses of one day. */
  add(key: string, item: Item, at: number, date: number): void {
    if (date !== this.date) {
      this.date = date;
      this.day++;
      this.itemsToday = 0;
      this.itemsTodayIn.clear();
      this.days = this.days * DAILY_DECAY + 1;
    }
    const use = this.uses.get(key) ?? {
      item,
      folder: this.folderOf(item),
      days: 0,
      allDays: 0,
      count: 0,
      lastDay: 0,
      lastAt: at,
      hours: 0,
      affinities: undefined,
    };
    if (use.lastDay !== this.day) {
      const inFolder = (this.itemsTodayIn.get(use.folder) ?? 0) + 1;
      this.itemsTodayIn.set(use.folder, inFolder);
      const weight = (1 + this.itemsToday++ / DRIFT_ITEMS) ** -DRIFT_POWER * inFolder ** -FOLDER_POWER;
      use.days = this.daysOf(use) + weight;
      use.allDays += weight;
      use.count++;
    }
    use.lastDay = this.day;
    use.lastAt = at;
    use.hours |= hourBit(at);
    this.uses.set(key, use);
  }

  /** Ties an item that has been added to an occasion. An amount of -1 takes that back. */
  associate(key: string, occasion: string, at: number, amount = 1): void {
    const use = this.uses.get(key);
    if (!use) return;
    use.affinities ??= new Map();
    const affinity = use.affinities.get(occasion) ?? { item: use.item, count: 0, at };
    const items = this.occasions.get(occasion) ?? new BoundedMap<string, Affinity<Item>>(MAX_PER_OCCASION);
    this.occasions.set(occasion, items.set(key, affinity));
    use.affinities.set(occasion, affinity);
    affinity.count = strengthOf(affinity, at) + amount;
    affinity.at = at;
    const total = this.totals.get(occasion);
    this.totals.set(occasion, { count: (total ? strengthOf(total, at) : 0) + amount, at });
    if (affinity.count > 1e-6) return;
    use.affinities.delete(occasion);
    items.delete(key);
  }

  /** The chance that an item is used on a day on which any is. */
  chanceOf(use: Use<Item>): number {
    const days = this.daysOf(use) + LASTING_SHARE * use.allDays;
    return Math.min(1, ((use.count === 1 ? SINGLE_USE_WEIGHT : 1) * days) / (this.days + PRIOR_DAYS));
  }

  /** For each folder, the chance of its likeliest item. */
  byFolder(): Map<string, number> {
    const chances = new Map<string, number>();
    for (const use of this.uses.values()) {
      const chance = this.daysOf(use) / (this.days + PRIOR_DAYS);
      if (chance > (chances.get(use.folder) ?? 0)) chances.set(use.folder, chance);
    }
    return chances;
  }

  usedOn(occasion: string): Iterable<Affinity<Item>> {
    return this.occasions.get(occasion)?.values() ?? [];
  }

  totalOf(occasion: string, now: number): number {
    const total = this.totals.get(occasion);
    return total ? strengthOf(total, now) : 0;
  }

  private daysOf({ days, lastDay }: Use<Item>): number {
    return days * DAILY_DECAY ** (this.day - lastDay);
  }
}
