import { nameOf } from '../../../files/content/paths.js';
import { DAY_MS, MINUTE_MS } from '../../../util/clock.js';
import { counted } from '../../../util/text.js';
import type { FileTable } from './file-table.js';
import { type FileUsage, occasionsOf } from './file-usage.js';
import { type Foretold, SIGNS, type Sign } from './sign-weights.js';
import { type CalendarEvent, utilityOf } from './types.js';
import type { WordIndex } from './word-index.js';

/** A sign that has little to go on gives out little. It gives half of its weight when its odds add up to this. */
const HALF_SURE: Readonly<Record<Sign, number>> = {
  used: 0.05,
  earlier: 1.5,
  words: 0.3,
  changed: 0,
  beside: 0.05,
  any: 0,
};
/** `Usage` counts only the days with some use, so a use fades by this power of its age in days too. */
const USE_AGE_POWER = 0.5;
/** People finish with a document, so steady use says less of tomorrow than it does for a query. */
const HABIT_POWER = 0.6;
/** A word in a folder's name says half as much of a file as one in its own name. */
const FOLDER_WORD_SHARE = 0.5;
/** A name with more words than this is likelier to have one of an event's by chance. */
const USUAL_WORDS = 4;
/** Being of the same series counts as much as this many words in common. */
const SERIES_WEIGHT = 3;
/** These signs give many files nearly the same chance. They count more for a held file, or those would trade places daily. */
const WEAK_SIGNS: readonly Sign[] = ['changed', 'beside', 'any'];
const HELD_BONUS = 1.15;

/**
 * The chance that each file is used next. Each sign shares out a chance of up to 1 among the files, and the signs are
 * added by their weights. So no figure depends on how large the tree is, and a file's strongest sign is its reason.
 */
export class Forecast {
  private readonly shares: Record<Sign, Float32Array>;
  private readonly totals = new Map<Sign, number>();
  /** The files that have been used, with their paths at the time. */
  private readonly usedIds = new Map<string, number>();
  private readonly lastUsedAt = new Map<number, number>();
  private readonly earlierEvents = new Map<number, CalendarEvent>();
  /** By age in days. Tens of thousands of guesses share these texts. */
  private readonly changeReasons = new Map<number, string>();
  private readonly withoutEvents: Float32Array;

  constructor(
    private readonly index: WordIndex,
    private readonly table: FileTable,
    private readonly usage: FileUsage,
    events: readonly CalendarEvent[],
    private readonly now: number,
  ) {
    const arrays = SIGNS.map((sign) => [sign, new Float32Array(table.size)]);
    this.shares = Object.fromEntries(arrays) as Record<Sign, Float32Array>;
    this.findUsed();
    this.addUse();
    this.addChanges();
    this.add('any', () => 1);
    this.withoutEvents = this.chances();
    this.addEarlierEvents(events);
  }

  /** `scores` has the weight of the event's words in each node's path. `share` is the event's share of the day. */
  addWords(scores: Float32Array, share: number): void {
    const { index, table } = this;
    const rarest = Math.log(1 + index.size);
    this.add(
      'words',
      (id) => {
        const score = scores[id] as number;
        if (score === 0) return 0;
        const ofFolder = scores[index.parents[id] as number] as number;
        const odds = Math.expm1(rarest * Math.min(4, score - ofFolder * (1 - FOLDER_WORD_SHARE)));
        const brevity = score > ofFolder ? USUAL_WORDS / (index.wordCounts[id] as number) : 1;
        return odds * brevity * Math.sqrt((this.withoutEvents[id] as number) / table.files.length);
      },
      share,
    );
  }

  chances(): Float32Array {
    const chances = new Float32Array(this.table.size);
    for (const sign of SIGNS) {
      const [shares, weight] = [this.shares[sign], this.usage.weights.of(sign)];
      const ifHeld = WEAK_SIGNS.includes(sign) ? weight * HELD_BONUS : weight;
      for (let id = 0; id < chances.length; id++)
        chances[id] =
          (chances[id] as number) + (this.table.held[id] ? ifHeld : weight) * (shares[id] as number);
    }
    return chances;
  }

  /** What the signs foretold, which is all that has to be kept in order to learn from the next uses. */
  get foretold(): Foretold {
    return { shares: this.shares, totals: this.totals };
  }

  reasonFor(id: number): string {
    const event = this.earlierEvents.get(id);
    if (event) return `you used it during an earlier event like "${event.title}"`;
    const usedAt = this.lastUsedAt.get(id);
    if (usedAt !== undefined) return `you used it ${agoText(this.now - usedAt)}`;
    const worth = (sign: Sign): number => this.usage.weights.of(sign) * (this.shares[sign][id] as number);
    const best = Math.max(worth('words'), worth('beside'), worth('changed'), worth('any'));
    if (best === worth('words')) return 'its path has words from your calendar';
    if (best === worth('beside')) return 'you use other files in its folder';
    if (best === worth('any')) return 'there is room for it';
    const days = Math.floor((this.now - (this.table.modifiedAt[id] as number)) / DAY_MS);
    if (!this.changeReasons.has(days))
      this.changeReasons.set(days, `it was changed ${agoText(days * DAY_MS)}`);
    return this.changeReasons.get(days) as string;
  }

  /** A used file that has gone is taken to have moved, if just one file has its name now. */
  private findUsed(): void {
    const { index, usage } = this;
    const gone = [...usage.uses.keys()].filter((path) => index.fileId(path) === undefined);
    const namesakes = new Map(gone.map((path): [string, number[]] => [nameOf(path), []]));
    if (gone.length > 0) for (const id of this.table.files) namesakes.get(nameOf(index.pathOf(id)))?.push(id);
    for (const path of usage.uses.keys()) {
      const moved = namesakes.get(nameOf(path));
      const id = index.fileId(path) ?? (moved?.length === 1 ? moved[0] : undefined);
      if (id !== undefined) this.usedIds.set(path, id);
    }
  }

  private addUse(): void {
    const { parents, fileCounts } = this.index;
    // A folder's figure is the sum of its own files'.
    const odds = new Float32Array(this.table.size);
    for (const use of this.usage.uses.values()) {
      const id = this.usedIds.get(use.item);
      if (id === undefined) continue;
      const chance = this.usage.chanceOf(use) ** HABIT_POWER / this.daysSince(use.lastAt) ** USE_AGE_POWER;
      for (const node of [id, parents[id] as number]) odds[node] = (odds[node] as number) + chance;
      this.lastUsedAt.set(id, use.lastAt);
    }
    this.add('used', (id) => odds[id] as number);
    this.add('beside', (id) => {
      const folder = parents[id] as number;
      return (odds[folder] as number) / (fileCounts[folder] || 1);
    });
  }

  private addEarlierEvents(events: readonly CalendarEvent[]): void {
    const highest = Math.max(...events.map(utilityOf));
    const odds = new Float32Array(this.table.size);
    for (const event of events) {
      for (const [at, occasion] of occasionsOf(event).entries()) {
        const weight = ((at === 0 ? SERIES_WEIGHT : 1) * utilityOf(event)) / highest;
        const affinities = [...this.usage.usedOn(occasion)];
        const total = affinities.reduce((sum, { count }) => sum + count, 1);
        for (const { item, count } of affinities) {
          const id = this.usedIds.get(item);
          if (id === undefined) continue;
          odds[id] = (odds[id] as number) + (weight * count) / total;
          this.earlierEvents.set(id, event);
        }
      }
    }
    this.add('earlier', (id) => odds[id] as number);
  }

  /** Many files that changed in one minute were copied or unpacked, and each counts for less. */
  private addChanges(): void {
    const { files, modifiedAt } = this.table;
    const minuteOf = (id: number): number => Math.floor((modifiedAt[id] as number) / MINUTE_MS);
    const batches = new Map<number, number>();
    for (const id of files) batches.set(minuteOf(id), (batches.get(minuteOf(id)) ?? 0) + 1);
    this.add(
      'changed',
      (id) => 1 / this.daysSince(modifiedAt[id] as number) / Math.sqrt(batches.get(minuteOf(id)) as number),
    );
  }

  /** At least 1. A time that is well in the future comes from a wrong clock, and counts like one as far in the past. */
  private daysSince(at: number): number {
    return 1 + Math.abs(this.now - at) / DAY_MS;
  }

  private add(sign: Sign, oddsOf: (id: number) => number, share = 1): void {
    const { files } = this.table;
    const odds = new Float64Array(files.length);
    let sum = 0;
    for (let at = 0; at < files.length; at++) {
      odds[at] = oddsOf(files[at] as number);
      sum += odds[at] as number;
    }
    if (sum === 0) return;
    const [shares, scale] = [this.shares[sign], share / (sum + HALF_SURE[sign])];
    files.forEach((id, at) => {
      shares[id] = (shares[id] as number) + scale * (odds[at] as number);
    });
    this.totals.set(sign, (this.totals.get(sign) ?? 0) + scale * sum);
  }
}

function agoText(ms: number): string {
  const days = Math.floor(ms / DAY_MS);
  if (days < 1) return 'in the last day';
  return `${days < 60 ? counted(days, 'day') : counted(Math.round(days / 30.4), 'month')} ago`;
}
