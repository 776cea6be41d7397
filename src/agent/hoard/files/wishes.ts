import * as z from 'zod';
import { foldersOf, isWithin } from '../../../files/content/paths.js';
import type { Records } from '../../../store/store.js';
import type { Clock } from '../../../util/clock.js';
import { DAY_MS } from '../../../util/clock.js';
import type { TurnedDown } from '../../pack-report.js';
import type { CalendarEvent } from '../choose/types.js';

const FREED_MS = DAY_MS;

const turnedDownSchema = z.object({ activity: z.string(), paths: z.array(z.string()) });

/** A set of paths, each with the time at which it was added, that outlasts a restart. Oldest first. */
export class StoredPaths {
  private readonly times = new Map<string, number>();

  constructor(private readonly records: Records) {}

  get size(): number {
    return this.times.size;
  }

  load(): void {
    const stored = [...this.records.load()].filter(
      (record): record is [string, number] => typeof record[1] === 'number',
    );
    for (const [path, at] of stored.sort((a, b) => a[1] - b[1])) this.times.set(path, at);
  }

  paths(): string[] {
    return [...this.times.keys()];
  }

  addedAt(path: string): number | undefined {
    return this.times.get(path);
  }

  add(path: string, at: number): void {
    this.times.set(path, at);
    this.records.put(path, at);
  }

  delete(path: string): void {
    if (this.times.delete(path)) this.records.delete(path);
  }
}

/** What the owner has said of single files: keep this, I have no use for that, and this is not for that event. */
export class Wishes {
  /** A page is pinned under the path of its file. */
  readonly pins: StoredPaths;
  private readonly freed: StoredPaths;
  /** By the event's series, or by its title if it has none. */
  private readonly refused = new Map<string, z.infer<typeof turnedDownSchema>>();
  private readonly refusals: Records;

  constructor(
    private readonly clock: Clock,
    records: (name: string) => Records,
  ) {
    this.pins = new StoredPaths(records('pins'));
    this.freed = new StoredPaths(records('freed'));
    this.refusals = records('refused');
  }

  load(): void {
    this.pins.load();
    this.freed.load();
    for (const path of this.freed.paths()) if (!this.isFreed(path)) this.freed.delete(path);
    for (const [key, value] of this.refusals.load()) {
      const stored = turnedDownSchema.safeParse(value);
      if (stored.success) this.refused.set(key, stored.data);
    }
  }

  /** Takes away the pins at or under a path, and keeps it from being guessed for a day. */
  free(path: string): void {
    for (const pinned of this.pins.paths()) if (isWithin(pinned, path)) this.pins.delete(pinned);
    this.freed.add(path, this.clock.now());
  }

  isFreed(path: string): boolean {
    if (this.freed.size === 0) return false;
    const since = this.clock.now() - FREED_MS;
    return [path, ...foldersOf(path)].some((each) => (this.freed.addedAt(each) ?? -Infinity) > since);
  }

  hasTurnedDown({ series, title }: Pick<CalendarEvent, 'series' | 'title'>): boolean {
    return Boolean(this.refused.get(series ?? title)?.paths.length);
  }

  isTurnedDown(path: string, { series, title }: Pick<CalendarEvent, 'series' | 'title'>): boolean {
    return this.refused.get(series ?? title)?.paths.some((each) => isWithin(path, each)) === true;
  }

  setTurnedDown(
    path: string,
    { series, title }: Pick<CalendarEvent, 'series' | 'title'>,
    isTurnedDown: boolean,
  ): void {
    const key = series ?? title;
    const others = this.refused.get(key)?.paths.filter((each) => !isWithin(each, path)) ?? [];
    const refusal = { activity: title, paths: isTurnedDown ? [...others, path] : others };
    this.refused.set(key, refusal);
    if (refusal.paths.length > 0) this.refusals.put(key, refusal);
    else this.refusals.delete(key);
  }

  turnedDown(): TurnedDown[] {
    return [...this.refused.values()].flatMap(({ activity, paths }) =>
      paths.map((path) => ({ activity, path })),
    );
  }
}
