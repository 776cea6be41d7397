import { messageOf, StoreError } from '../model/errors.js';

/** `records` is the store in the format that Node writes, `blocks` the files' content, and `node` who this node is. */
const TABLES = ['records', 'blocks', 'node'] as const;
export type TableName = (typeof TABLES)[number];

const VERSION = 1;
const RECHECK_MS = 250;
const RECHECKS = 20;
/** In `node`: the token of the agent that may write. */
const WRITER_KEY = 'writer';

/** Why an open database can no longer be used. */
export type Loss = 'cleared' | 'taken over';

export function isQuotaError(error: unknown): boolean {
  return error instanceof Error && error.name === 'QuotaExceededError';
}

function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/**
 * One agent's IndexedDB database. Only the agent that opened it last can write: a tab that was frozen while another
 * took over finds that out inside its next transaction, before that changes anything.
 */
export class IndexedDb {
  private connection: Promise<IDBDatabase> | undefined;
  /** Each fails one request that is under way. */
  private readonly pending = new Set<(error: Error) => void>();
  private isClosed = false;

  private constructor(
    private readonly name: string,
    private readonly token: string,
    private readonly onLoss: (loss: Loss) => void,
  ) {}

  static async open(name: string, token: string, onLoss: (loss: Loss) => void): Promise<IndexedDb> {
    const database = new IndexedDb(name, token, onLoss);
    try {
      const transaction = (await database.connect()).transaction('node', 'readwrite');
      transaction.objectStore('node').put(token, WRITER_KEY);
      await completionOf(transaction);
      return database;
    } catch (error) {
      await database.close();
      const isLater = error instanceof Error && error.name === 'VersionError';
      throw new StoreError(
        isLater
          ? `the database "${name}" was written by a later Daypack; upgrade, or use another name`
          : `cannot open the database "${name}" (${messageOf(error)}); let this site store data, or leave out "data"`,
      );
    }
  }

  async read<T>(table: TableName, ask: (store: IDBObjectStore) => IDBRequest<T>): Promise<T> {
    return this.unlessCut(resultOf(ask((await this.connect()).transaction(table).objectStore(table))));
  }

  /** All or none. With `strict`, it resolves only once this and earlier writes would outlast a power cut. */
  async write(
    table: TableName,
    durability: IDBTransactionDurability,
    change: (store: IDBObjectStore) => void,
  ): Promise<void> {
    const transaction = (await this.connect()).transaction([table, 'node'], 'readwrite', { durability });
    const writer = transaction.objectStore('node').get(WRITER_KEY);
    writer.onsuccess = () => {
      if (writer.result === this.token) return;
      transaction.abort();
      this.lose(writer.result === undefined ? 'cleared' : 'taken over');
    };
    change(transaction.objectStore(table));
    await this.unlessCut(completionOf(transaction));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    (await this.connection?.catch(() => undefined))?.close();
  }

  private connect(): Promise<IDBDatabase> {
    if (this.isClosed) return Promise.reject(new StoreError(`the database "${this.name}" is closed`));
    this.connection ??= this.newConnection().catch((error: unknown) => {
      this.connection = undefined;
      throw error;
    });
    return this.connection;
  }

  private async newConnection(): Promise<IDBDatabase> {
    const request = indexedDB.open(this.name, VERSION);
    request.onupgradeneeded = () => {
      for (const table of TABLES) request.result.createObjectStore(table);
    };
    const connection = await resultOf(request);
    connection.onversionchange = ({ newVersion }) =>
      this.lose(newVersion === null ? 'cleared' : 'taken over');
    // A browser closes it when the site's data is cleared, but also at times in the background. A write tells which.
    connection.onclose = () => {
      this.connection = undefined;
      for (const fail of this.pending) fail(new StoreError('the browser has closed the database'));
      this.checkSoon(RECHECKS);
    };
    return connection;
  }

  /** When Chromium closes a connection by force, a transaction that is under way may never hear of it. */
  private unlessCut<T>(request: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.pending.add(reject);
      request.then(resolve, reject).finally(() => this.pending.delete(reject));
    });
  }

  /** It cannot be opened again at once, while the browser is still at work on it. */
  private checkSoon(triesLeft: number): void {
    if (triesLeft === 0 || this.isClosed) return;
    setTimeout(
      () => this.write('node', 'relaxed', () => {}).catch(() => this.checkSoon(triesLeft - 1)),
      RECHECK_MS,
    );
  }

  private lose(loss: Loss): void {
    if (this.isClosed) return;
    void this.close();
    this.onLoss(loss);
  }
}

function completionOf(transaction: IDBTransaction): Promise<void> {
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve();
    transaction.onabort = () => reject(transaction.error ?? new StoreError('the write was abandoned'));
  });
}
