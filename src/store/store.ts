import type { Held } from '../model/answer.js';
import type { HistoryRecord } from '../model/history-record.js';

export interface StoredEntry extends Held {
  readonly latencyMs: number;
  readonly references: number;
  /** Asked for in a private activity: never served or announced. */
  readonly private: boolean;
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
  /** What the store held when it was opened, by key. Given once. The caller checks each value's shape. */
  load(): ReadonlyMap<string, unknown>;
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
  load(): Promise<Stored>;
  /** Replaces any entry with the same query key. */
  putEntry(entry: StoredEntry): void;
  deleteEntry(key: string): void;
  /** Keeps the newest `LIMITS.historyRecords`. */
  appendHistory(records: readonly StoredHistoryRecord[]): void;
  /** `name` is a word with no slash in it. */
  records(name: string): Records;
}
