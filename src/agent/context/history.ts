import { LIMITS } from '../../model/limits.js';
import type { Query } from '../../model/query.js';
import type { StoredHistoryRecord } from '../../store/store.js';
import { BoundedMap } from '../../util/bounded-map.js';

/** What was true when a query was made. Queries made under the same context share one. */
export type Circumstances = Omit<StoredHistoryRecord, 'at' | 'query'>;

const CAPACITY = LIMITS.historyRecords;

/**
 * The latest explicit queries, in a ring. Recording one is three array writes; whatever learns from history
 * reads it later with `since`, off the query's path.
 */
export class History {
  /** How many were ever recorded. */
  count = 0;
  lastAt = -Infinity;
  private next = 0;
  private readonly privateKeys = new BoundedMap<string, true>(CAPACITY);
  private readonly times: number[] = [];
  private readonly queries: Query[] = [];
  private readonly circumstances: Circumstances[] = [];

  /** The latest query. */
  get last(): Query | undefined {
    return this.queries[(this.count - 1) % CAPACITY];
  }

  record(query: Query, at: number, circumstances: Circumstances): void {
    const { next } = this;
    this.times[next] = at;
    this.queries[next] = query;
    this.circumstances[next] = circumstances;
    this.next = next + 1 === CAPACITY ? 0 : next + 1;
    this.count++;
    this.lastAt = at;
    if (circumstances.private) this.privateKeys.set(query.key, true);
  }

  /** Whether the query was ever made in a private activity. */
  wasPrivate(key: string): boolean {
    return this.privateKeys.has(key);
  }

  amendLast(circumstances: Circumstances): void {
    if (this.count === 0) return;
    const index = (this.count - 1) % CAPACITY;
    this.circumstances[index] = circumstances;
    if (circumstances.private) this.privateKeys.set((this.queries[index] as Query).key, true);
  }

  /** The records after the first `count`, oldest first; at most the newest `limit`. */
  since(count: number, limit: number = CAPACITY): StoredHistoryRecord[] {
    const records: StoredHistoryRecord[] = [];
    for (let number = Math.max(count, this.count - limit); number < this.count; number++) {
      const index = number % CAPACITY;
      const { activities, location, private: hidden } = this.circumstances[index] as Circumstances;
      const [at, query] = [this.times[index] as number, this.queries[index] as Query];
      records.push({ at, query, activities, location, private: hidden });
    }
    return records;
  }
}
