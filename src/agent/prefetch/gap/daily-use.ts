import type { Query } from '../../../model/query.js';
import { zoneNamed } from '../../../profile/zone.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import { DAY_MS, HOUR_MS } from '../../../util/clock.js';
import { folderOf } from '../../hints/folder.js';
import type { History } from '../../history/history.js';

const MAX_QUERIES = 4096;
/** What each day on which the owner asks for anything leaves of the earlier ones. */
const DAILY_DECAY = 0.75;
/** Added to the number of days, so that one day's use is not taken for a certainty. */
const PRIOR_DAYS = 2;
/** Most of what was used on one day only is never used again. */
const SINGLE_USE_WEIGHT = 0.4;
/** The share of each use that never decays, since people come back to things after weeks. */
const LASTING_SHARE = 0.1;
/**
 * A day starts with the usual things and drifts from there, so its n-th query counts (1 + n / DRIFT_QUERIES)^−DRIFT_POWER.
 */
const DRIFT_QUERIES = 10;
const DRIFT_POWER = 0.3;
/** The way into a folder is taken again more often than what lies behind it, so a day's n-th query there counts n^−this. */
const FOLDER_POWER = 0.3;
/** A night out belongs to the day on which it began. */
const DAY_BEGINS_MS = 4 * HOUR_MS;

export interface Use {
  readonly query: Query;
  readonly folder: string;
  /** The decayed count of the days on which it was used, as of the last of them. */
  days: number;
  /** The same without decay, and the number of those days. */
  allDays: number;
  count: number;
  lastDay: number;
  /** A bit for each hour of the day, in UTC, at which it was used. */
  hours: number;
}

/**
 * The chance that a query is made on a day on which the owner makes any: its days over (all their days + 2). It reads
 * the history only when it is asked, so an owner whose link never goes pays nothing for it.
 */
export class DailyUse {
  readonly uses = new BoundedMap<string, Use>(MAX_QUERIES);
  private read = 0;
  private date = Number.NaN;
  /** The number of the present day among those with any use, and their decayed count. */
  private day = 0;
  private days = 0;
  private queriesToday = 0;
  private readonly queriesTodayIn = new BoundedMap<string, number>(MAX_QUERIES);

  constructor(private readonly history: History) {}

  catchUp(zone: string): void {
    for (const { query, at } of this.history.since(this.read)) {
      const date = Math.floor((at + zoneNamed(zone).offsetMs(at) - DAY_BEGINS_MS) / DAY_MS);
      if (date !== this.date) {
        this.date = date;
        this.day++;
        this.queriesToday = 0;
        this.queriesTodayIn.clear();
        this.days = this.days * DAILY_DECAY + 1;
      }
      const use = this.uses.get(query.key) ?? {
        query,
        folder: folderOf(query),
        days: 0,
        allDays: 0,
        count: 0,
        lastDay: 0,
        hours: 0,
      };
      if (use.lastDay !== this.day) {
        const inFolder = (this.queriesTodayIn.get(use.folder) ?? 0) + 1;
        this.queriesTodayIn.set(use.folder, inFolder);
        const weight = (1 + this.queriesToday++ / DRIFT_QUERIES) ** -DRIFT_POWER * inFolder ** -FOLDER_POWER;
        use.days = this.daysOf(use) + weight;
        use.allDays += weight;
        use.count++;
      }
      use.lastDay = this.day;
      use.hours |= hourBit(at);
      this.uses.set(query.key, use);
    }
    this.read = this.history.count;
  }

  chanceOf(use: Use): number {
    const days = this.daysOf(use) + LASTING_SHARE * use.allDays;
    return Math.min(1, ((use.count === 1 ? SINGLE_USE_WEIGHT : 1) * days) / (this.days + PRIOR_DAYS));
  }

  /** For each folder, the chance of its likeliest query. */
  byFolder(): Map<string, number> {
    const chances = new Map<string, number>();
    for (const use of this.uses.values()) {
      const { folder } = use;
      const chance = this.daysOf(use) / (this.days + PRIOR_DAYS);
      if (chance > (chances.get(folder) ?? 0)) chances.set(folder, chance);
    }
    return chances;
  }

  private daysOf({ days, lastDay }: Use): number {
    return days * DAILY_DECAY ** (this.day - lastDay);
  }
}

export function hourBit(at: number): number {
  return 1 << (((Math.floor(at / HOUR_MS) % 24) + 24) % 24);
}
