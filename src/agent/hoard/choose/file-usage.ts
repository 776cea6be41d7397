import * as z from 'zod';
import { parentOf } from '../../../files/content/paths.js';
import type { Records } from '../../../store/store.js';
import { DAY_MS } from '../../../util/clock.js';
import { MAX_ITEMS, Usage } from '../../context/usage.js';
import { isTelling } from './common-words.js';
import { SignWeights } from './sign-weights.js';
import type { CalendarEvent } from './types.js';
import { wordsOf } from './words.js';

const WEIGHTS_KEY = 'weights';
const MAX_TITLE_WORDS = 8;
const useSchema = z.object({ path: z.string(), at: z.number(), occasions: z.array(z.string()) });

/** What an event has in common with others: its series, and then each word of its title. */
export function occasionsOf({ title, series }: CalendarEvent): string[] {
  return [
    `series ${series ?? title}`,
    ...new Set(wordsOf(title).filter(isTelling).slice(0, MAX_TITLE_WORDS)),
  ];
}

/** What has been learned of the owner's use of files. The latest uses are stored, and counted again at each start. */
export class FileUsage extends Usage<string> {
  readonly weights: SignWeights;
  /** The oldest first. */
  private readonly keys = new Set<string>();

  constructor(private readonly records: Records) {
    super(parentOf);
    const stored = records.load();
    this.weights = new SignWeights(stored.get(WEIGHTS_KEY), (plain) => records.put(WEIGHTS_KEY, plain));
    const uses = [...stored].flatMap(([key, value]) => {
      const { data } = useSchema.safeParse(value);
      return data ? [{ key, ...data }] : [];
    });
    for (const { key, ...use } of uses.sort((a, b) => a.at - b.at)) this.count(key, use);
  }

  isUsedToday(path: string, now: number): boolean {
    return dateOf(this.uses.get(path)?.lastAt ?? -Infinity) === dateOf(now);
  }

  /** A file counts once a day for each event. Says whether this use counted. */
  record(path: string, at: number, events: readonly CalendarEvent[]): boolean {
    const use = { path, at, occasions: [...new Set(events.flatMap(occasionsOf))] };
    const key = `${dateOf(at)} ${use.occasions[0] ?? ''} ${path}`;
    if (this.keys.has(key)) return false;
    this.records.put(key, use);
    this.count(key, use);
    return true;
  }

  private count(key: string, { path, at, occasions }: z.infer<typeof useSchema>): void {
    this.add(path, path, at, dateOf(at));
    for (const occasion of occasions) this.associate(path, occasion, at);
    this.keys.add(key);
    if (this.keys.size <= MAX_ITEMS) return;
    const [oldest = ''] = this.keys;
    this.keys.delete(oldest);
    this.records.delete(oldest);
  }
}

function dateOf(at: number): number {
  return Math.floor(at / DAY_MS);
}
