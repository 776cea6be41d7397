import * as z from 'zod';
import { queryFromPlain, queryToPlain } from '../../../model/answer-codec.js';
import type { Query } from '../../../model/query.js';
import type { Records } from '../../../store/store.js';
import { DAY_MS } from '../../../util/clock.js';

const MAX_MISSES = 1000;
/** A miss that could not be fetched for this long is dropped. */
const LIFETIME_MS = 30 * DAY_MS;

const storedSchema = z.object({
  query: z.unknown(),
  at: z.number(),
  count: z.number(),
  private: z.boolean(),
  cleared: z.boolean(),
});

/** A query that got no fresh and whole answer. */
export interface RememberedMiss {
  readonly query: Query;
  /** When it was last asked, and how often. */
  readonly at: number;
  readonly count: number;
  readonly private: boolean;
  /** The owner took it off the list. It is still in their history, so this keeps it from being fetched as a habit. */
  readonly cleared: boolean;
}

/** The remembered misses, kept in the store. Once it is full, the oldest goes. */
export class MissList {
  private readonly misses = new Map<string, RememberedMiss>();

  constructor(private readonly records: Records) {}

  get isEmpty(): boolean {
    return this.misses.size === 0;
  }

  load(): void {
    const loaded: RememberedMiss[] = [];
    for (const [key, value] of this.records.load()) {
      try {
        const stored = storedSchema.parse(value);
        loaded.push({ ...stored, query: queryFromPlain(stored.query) });
      } catch {
        this.records.delete(key);
      }
    }
    for (const miss of loaded.sort((a, b) => a.at - b.at)) this.misses.set(miss.query.key, miss);
  }

  /** Whether it is waiting, or was cleared. */
  has(key: string): boolean {
    return this.misses.has(key);
  }

  isWaiting(key: string): boolean {
    return this.misses.get(key)?.cleared === false;
  }

  /** `retried` is a miss that was lately deleted, whose count goes on if it is for the same query. */
  add(query: Query, at: number, isPrivate: boolean, retried?: RememberedMiss): void {
    const old = this.misses.get(query.key) ?? (retried?.query.key === query.key ? retried : undefined);
    if (!this.misses.delete(query.key) && this.misses.size >= MAX_MISSES)
      this.delete(this.misses.keys().next().value as string);
    const count = old && !old.cleared ? old.count + 1 : 1;
    this.put({ query, at, count, private: isPrivate || old?.private === true, cleared: false });
  }

  delete(key: string): RememberedMiss | undefined {
    const miss = this.misses.get(key);
    if (this.misses.delete(key)) this.records.delete(key);
    return miss;
  }

  /** Latest first. */
  waiting(now: number): RememberedMiss[] {
    const waiting: RememberedMiss[] = [];
    for (const miss of this.misses.values()) {
      if (miss.cleared) continue;
      if (now - miss.at > LIFETIME_MS) this.delete(miss.query.key);
      else waiting.push(miss);
    }
    return waiting.reverse();
  }

  /** Returns how many there were. */
  clear(now: number): number {
    const waiting = this.waiting(now);
    for (const miss of waiting) this.put({ ...miss, cleared: true });
    return waiting.length;
  }

  private put(miss: RememberedMiss): void {
    this.misses.set(miss.query.key, miss);
    this.records.put(miss.query.key, { ...miss, query: queryToPlain(miss.query) });
  }
}
