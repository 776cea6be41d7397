import { mkdir, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, StoreError } from '../model/errors.js';
import { LIMITS } from '../model/limits.js';
import { inUse, type Opened, openAndRead } from './open.js';
import {
  ENTRY_PREFIX,
  entryToPlain,
  FORMAT,
  FORMAT_KEY,
  HISTORY_PREFIX,
  historyKey,
  historyToPlain,
  IDENTITY_KEY,
  RECORD_PREFIX,
} from './records.js';
import type { Records, Store, Stored, StoredEntry, StoredHistoryRecord } from './store.js';
import { Writer, type WriterOptions } from './writer.js';

// A second open in the same process would fail too, but in failing it would drop the first one's file lock.
const openFolders = new Set<string>();

/** The cache, the history and a copy of the identity, in a LevelDB database at `store` in the data folder. */
export class LevelStore implements Store {
  /** The text of the identity file, as it was when the store was opened. */
  readonly identity: string | undefined;
  private readonly writer: Writer;
  private readonly historyKeys: Set<string>;
  /** The records that no feature has loaded yet. */
  private readonly unloaded: Map<string, unknown>;
  private stored: Stored;
  private sequence: number;

  /** Rejects with a `StoreError` if the folder is in use or of a later format. Other faults go to `onProblem`. */
  static async open(data: string, options: Omit<WriterOptions, 'folder'>): Promise<LevelStore> {
    const folder = join(await makeFolder(data), 'store');
    if (openFolders.has(folder)) throw inUse(folder);
    openFolders.add(folder);
    try {
      return new LevelStore(await openAndRead(folder), { ...options, folder });
    } catch (error) {
      openFolders.delete(folder);
      throw error;
    }
  }

  private constructor(
    { database, contents, failure }: Opened,
    private readonly options: WriterOptions,
  ) {
    const entries = contents.entries.map(({ entry }) => entry);
    this.stored = { entries, history: [...contents.history.values()] };
    this.unloaded = contents.records;
    this.identity = contents.identity;
    this.historyKeys = new Set(contents.history.keys());
    const lastHistory = Number([...this.historyKeys].at(-1)?.slice(HISTORY_PREFIX.length) ?? 0);
    this.sequence = Math.max(lastHistory, contents.entries.at(-1)?.sequence ?? 0);
    const keys = [
      ...this.historyKeys,
      ...contents.records.keys(),
      ...entries.map(({ answer }) => ENTRY_PREFIX + answer.query.key),
    ];
    this.writer = new Writer(database, new Set(keys), options);
    if (!database) this.writer.fail(failure);
    this.writer.put(FORMAT_KEY, () => FORMAT);
    if (!contents.damaged) return;

    if (contents.identity) this.putIdentity(contents.identity);
    for (const entry of entries) this.putEntry(entry);
    for (const [key, record] of contents.history) this.writer.put(key, () => historyToPlain(record));
    for (const [key, value] of contents.records) this.writer.put(key, () => value);
    const saved = `${entries.length} answers and ${contents.history.size} history records were saved from it`;
    options.onProblem(
      new StoreError(`${options.folder} was damaged; ${saved}, and the agent goes on with those`),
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
    this.writer.put(ENTRY_PREFIX + entry.answer.query.key, () => entryToPlain(entry, sequence));
  }

  deleteEntry(key: string): void {
    this.writer.delete(ENTRY_PREFIX + key);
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
      load: () => {
        const own = [...this.unloaded].filter(([key]) => key.startsWith(prefix));
        for (const [key] of own) this.unloaded.delete(key);
        return new Map(own.map(([key, value]) => [key.slice(prefix.length), value]));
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
      openFolders.delete(this.options.folder);
    }
  }
}

async function makeFolder(data: string): Promise<string> {
  try {
    await mkdir(data, { recursive: true, mode: 0o700 });
    return await realpath(data);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    // The store reports a full disk, and the agent can run without it.
    if (code === 'ENOSPC' || code === 'EDQUOT') return data;
    throw new InputError(`no data folder can be made here (${code}); name a folder that you may write to`, {
      file: data,
    });
  }
}
