import { StoreError } from '../model/errors.js';
import { LIMITS } from '../model/limits.js';
import type { Contents } from './contents.js';
import type { Database } from './database.js';
import {
  ENTRY_PREFIX,
  entryKey,
  entryToPlain,
  FORMAT,
  FORMAT_KEY,
  HISTORY_PREFIX,
  historyKey,
  historyToPlain,
  IDENTITY_KEY,
  PARTS_PREFIX,
  RECORD_PREFIX,
} from './records.js';
import {
  queryOfStored,
  type Records,
  type Store,
  type Stored,
  type StoredEntry,
  type StoredHistoryRecord,
} from './store.js';
import { Writer, type WriterOptions } from './writer.js';

/** A database and what was read from it. */
export interface Opened {
  /** Undefined if it cannot be written just now. Empty if the contents come from one that was damaged. */
  readonly database: Database | undefined;
  readonly contents: Contents;
  /** Why there is no database. */
  readonly failure?: unknown;
}

export interface StoreOptions extends WriterOptions {
  readonly onClosed?: () => void;
}

/** Keeps the cache, the history, the features' records and a copy of the identity in a key-value database. */
export class DatabaseStore implements Store {
  /** The text of the identity file, as it was when the store was opened. */
  readonly identity: string | undefined;
  private readonly writer: Writer;
  private readonly historyKeys: Set<string>;
  /** The records that no feature has loaded yet. */
  private readonly unloaded: Map<string, string>;
  private stored: Stored;
  private sequence: number;

  constructor(
    { database, contents, failure }: Opened,
    private readonly options: StoreOptions,
  ) {
    const entries = contents.entries.map(({ entry }) => entry);
    this.stored = { entries, history: [...contents.history.values()] };
    this.unloaded = contents.records;
    this.identity = contents.identity;
    this.historyKeys = new Set(contents.history.keys());
    const lastHistory = Number([...this.historyKeys].at(-1)?.slice(HISTORY_PREFIX.length) ?? 0);
    this.sequence = Math.max(lastHistory, contents.entries.at(-1)?.sequence ?? 0);
    const keys = [...this.historyKeys, ...contents.records.keys(), ...entries.map(entryKey)];
    this.writer = new Writer(database, new Set(keys), options);
    if (!database) this.writer.fail(failure);
    this.writer.put(FORMAT_KEY, () => FORMAT);
    if (!contents.damaged) return;

    if (contents.identity) this.putIdentity(contents.identity);
    for (const entry of entries) this.putEntry(entry);
    for (const [key, record] of contents.history) this.writer.put(key, () => historyToPlain(record));
    for (const [key, json] of contents.records) this.writer.put(key, () => JSON.parse(json));
    const saved = `${entries.length} answers and ${contents.history.size} history records were saved from it`;
    options.onProblem(
      new StoreError(`${options.name} was damaged; ${saved}, and the agent goes on with those`),
    );
  }

  /** Why changes are not reaching the disk just now, if they are not. */
  get failure(): StoreError | undefined {
    return this.writer.failure;
  }

  /** Gives what was read at opening, once: holding on to it would keep evicted answers in memory. */
  async load(): Promise<Stored> {
    const { stored } = this;
    this.stored = { entries: [], history: [] };
    return stored;
  }

  putEntry(entry: StoredEntry): void {
    const sequence = ++this.sequence;
    this.deleteEntry(queryOfStored(entry).key);
    this.writer.put(entryKey(entry), () => entryToPlain(entry, sequence));
  }

  deleteEntry(key: string): void {
    this.writer.delete(ENTRY_PREFIX + key);
    this.writer.delete(PARTS_PREFIX + key);
  }

  appendHistory(records: readonly StoredHistoryRecord[]): void {
    for (const record of records.slice(-LIMITS.historyRecords)) {
      const key = historyKey(++this.sequence);
      this.historyKeys.add(key);
      this.writer.put(key, () => historyToPlain(record));
    }
    for (const oldest of this.historyKeys) {
      if (this.historyKeys.size <= LIMITS.historyRecords) break;
      this.historyKeys.delete(oldest);
      this.writer.delete(oldest);
    }
  }

  records(name: string): Records {
    const prefix = `${RECORD_PREFIX}${name}/`;
    return {
      load: (convert = (value) => value) => {
        const loaded = new Map<string, unknown>();
        for (const [key, json] of this.unloaded) {
          if (!key.startsWith(prefix)) continue;
          this.unloaded.delete(key);
          loaded.set(key.slice(prefix.length), convert(JSON.parse(json)));
        }
        return loaded;
      },
      put: (key, value) => this.writer.put(prefix + key, () => value),
      delete: (key) => this.writer.delete(prefix + key),
    };
  }

  putIdentity(identity: string): void {
    this.writer.put(IDENTITY_KEY, () => identity);
  }

  flush(): Promise<void> {
    return this.writer.flush();
  }

  async close(): Promise<void> {
    try {
      await this.writer.close();
    } finally {
      this.options.onClosed?.();
    }
  }
}
