import type { Crypto } from '../model/crypto.js';
import { StoreError } from '../model/errors.js';
import { MiB } from '../model/limits.js';
import { type Cancel, type Clock, SECOND_MS } from '../util/clock.js';
import { causeOf, type Database, type Operation } from './database.js';
import { seal } from './records.js';

/** A record is made only when it is written, so that one which is soon replaced costs nothing. */
type MakePlain = () => unknown;

const RETRY_MS = 30 * SECOND_MS;
const BATCH_BYTES = 4 * MiB;

export interface WriterOptions {
  /** What messages call the store: its folder, or the name of its database. */
  readonly name: string;
  readonly crypto: Crypto;
  /** After a failed write: closes the database, if there is one, and opens it again. */
  readonly reopen: (broken: Database | undefined) => Promise<Database>;
  readonly clock: Clock;
  readonly onProblem: (problem: StoreError) => void;
}

/** Writes in the background, in order. While the disk fails it keeps the last change to each key, for later. */
export class Writer {
  /** Why nothing is being written, if that is so. */
  failure: StoreError | undefined;
  private readonly waiting = new Map<string, MakePlain | undefined>();
  private writing: Promise<void> | undefined;
  /** Those who wait for the changes before their call. Later changes do not keep them waiting. */
  private readonly flushing: (() => void)[] = [];
  private cancelRetry: Cancel | undefined;

  constructor(
    private database: Database | undefined,
    /** The keys that may be on disk. Deleting any other needs no write, which bounds what waits. */
    private readonly written: Set<string>,
    private readonly options: WriterOptions,
  ) {}

  put(key: string, plain: MakePlain): void {
    this.waiting.delete(key);
    this.waiting.set(key, plain);
    this.wake();
  }

  delete(key: string): void {
    if (this.written.has(key)) this.waiting.set(key, undefined);
    else this.waiting.delete(key);
    this.wake();
  }

  /** Resolves when all changes so far are on disk, or writing has failed. */
  flush(): Promise<void> {
    return this.writing ? new Promise((resolve) => this.flushing.push(resolve)) : Promise.resolve();
  }

  async close(): Promise<void> {
    while (this.writing) await this.writing;
    if (this.failure) await this.drain();
    this.cancelRetry?.();
    await this.database?.close();
  }

  fail(error: unknown): void {
    const cause = causeOf(error);
    const reason = /no space|quota/i.test(cause) ? 'the disk is full' : cause;
    const first = !this.failure;
    this.failure ??= new StoreError(
      `cannot write to ${this.options.name}: ${reason}; the agent goes on from memory and saves again when it can`,
    );
    this.cancelRetry?.();
    this.cancelRetry = this.options.clock.after(RETRY_MS, () => this.start());
    if (first) this.options.onProblem(this.failure);
  }

  private wake(): void {
    if (!this.failure) this.start();
  }

  private start(): void {
    this.writing ??= this.drain();
  }

  private async drain(): Promise<void> {
    try {
      // Waits for the next turn of the event loop, so that the changes of this one make one batch.
      await new Promise((resolve) => setTimeout(resolve));
      if (!this.database || this.failure) this.database = await this.options.reopen(this.database);
      while (this.waiting.size > 0) await this.writeBatch(this.database);
      this.failure = undefined;
    } catch (error) {
      this.fail(error);
    } finally {
      this.writing = undefined;
      for (const resolve of this.flushing.splice(0)) resolve();
    }
  }

  private async writeBatch(database: Database): Promise<void> {
    const taken = new Map<string, MakePlain | undefined>();
    const operations: Operation[] = [];
    let bytes = 0;
    for (const [key, plain] of this.waiting) {
      const value = plain && seal(key, plain(), this.options.crypto);
      operations.push(value ? { type: 'put', key, value } : { type: 'del', key });
      taken.set(key, plain);
      this.written.add(key);
      bytes += key.length + (value?.length ?? 0);
      if (bytes >= BATCH_BYTES) break;
    }
    const flushed = taken.size === this.waiting.size ? this.flushing.length : 0;
    await database.batch(operations, { sync: true });
    for (const resolve of this.flushing.splice(0, flushed)) resolve();
    for (const [key, plain] of taken) {
      if (this.waiting.get(key) === plain) this.waiting.delete(key);
      if (!plain) this.written.delete(key);
    }
  }
}
