import { hashKey } from '../util/hash-key.js';
import type { Entry } from './entry.js';

/**
 * The entries by their keys, in the order in which they came in. An answer that makes its query only when asked is
 * filed under a hash of the key, since the key itself would take more memory than the entry.
 */
export class EntryTable {
  private readonly entries = new Map<string | number, Entry>();
  private hashedCount = 0;

  get size(): number {
    return this.entries.size;
  }

  values(): IterableIterator<Entry> {
    return this.entries.values();
  }

  get(key: string): Entry | undefined {
    const entry = this.entries.get(key);
    if (entry !== undefined || this.hashedCount === 0) return entry;
    const hashed = this.entries.get(hashKey(key));
    return hashed?.key === key ? hashed : undefined;
  }

  /** No other entry may have its key. */
  add(entry: Entry): void {
    const { key } = entry;
    const hash = 'makesQuery' in entry.answer ? hashKey(key) : undefined;
    const isHashed = hash !== undefined && !this.entries.has(hash);
    if (isHashed) this.hashedCount++;
    this.entries.set(isHashed ? hash : key, entry);
  }

  /** The entry must be in the table. */
  delete({ key }: Entry): void {
    if (this.entries.delete(key)) return;
    this.entries.delete(hashKey(key));
    this.hashedCount--;
  }
}
