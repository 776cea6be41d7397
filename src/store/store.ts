import type { Held } from '../model/answer.js';
import type { HistoryRecord } from '../model/history-record.js';
import type { Query } from '../model/query.js';

interface Usage {
  readonly latencyMs: number;
  readonly references: number;
  /** Asked for in a private activity: never served or announced. */
  readonly private: boolean;
}

/** One origin's answer. */
export interface StoredAnswer extends Held, Usage {}

/** What any number of origins said to one query, each part under its own signature and expiry. */
export interface StoredParts extends Usage {
  readonly query: Query;
  readonly parts: readonly Held[];
  /** The origins that were asked, but whose part never came. */
  readonly lacking: readonly string[];
}

export type StoredEntry = StoredAnswer | StoredParts;

export function queryOfStored(entry: StoredEntry): Query {
  return 'parts' in entry ? entry.query : entry.answer.query;
}

export interface StoredHistoryRecord extends HistoryRecord {
  readonly private: boolean;
}

export interface Stored {
  /** Least recently written first. */
  readonly entries: readonly StoredEntry[];
  /** Oldest first. */
  readonly history: readonly StoredHistoryRecord[];
}

/** A named set of small JSON records, which one feature keeps for itself. It bounds their number. */
export interface Records {
  /**
   * What the store held when it was opened, by key. Given once. The caller checks each value's shape. `convert` replaces
   * each value as it is read, so that a large set is never in memory in two forms.
   */
  load(convert?: (value: unknown) => unknown): ReadonlyMap<string, unknown>;
  put(key: string, value: unknown): void;
  delete(key: string): void;
}

/** For an agent with no store. */
export const NO_RECORDS: Records = { load: () => new Map(), put() {}, delete() {} };

/**
 * What outlasts a restart. Its maker opens and closes it. Writes return at once, apply in order and never
 * throw: a store reports its faults to its maker, and the agent goes on from memory.
 */
export interface Store {
  /** Why changes are not reaching the disk just now, if they are not. */
  readonly failure: Error | undefined;
  load(): Promise<Stored>;
  /** Resolves when all changes so far are on disk, or writing has failed. */
  flush(): Promise<void>;
  /** Replaces any entry with the same query key. */
  putEntry(entry: StoredEntry): void;
  deleteEntry(key: string): void;
  /** Keeps the newest `LIMITS.historyRecords`. */
  appendHistory(records: readonly StoredHistoryRecord[]): void;
  /** `name` is a word with no slash in it. */
  records(name: string): Records;
}
