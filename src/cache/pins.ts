import type { Entry } from './entry.js';

/** The rank of an entry that is not pinned. */
export const UNPINNED = Infinity;

/** The pinned entries and their ranks. One may give way only to a pinned entry of a lower rank. */
export class Pins {
  bytes = 0;
  private readonly ranks = new Map<Entry, number>();

  get size(): number {
    return this.ranks.size;
  }

  entries(): Entry[] {
    return [...this.ranks.keys()];
  }

  set(entry: Entry, rank: number): void {
    if (!entry.pinned) this.bytes += entry.sizeBytes;
    entry.pinned = true;
    this.ranks.set(entry, rank);
  }

  delete(entry: Entry): void {
    this.bytes -= entry.sizeBytes;
    entry.pinned = false;
    this.ranks.delete(entry);
  }

  /** The bytes that do not give way to an entry of this rank. */
  bytesBefore(rank: number, except: Entry | undefined): number {
    if (rank === UNPINNED) return this.bytes - (except?.pinned ? except.sizeBytes : 0);
    let bytes = 0;
    for (const [entry, other] of this.ranks) if (other <= rank && entry !== except) bytes += entry.sizeBytes;
    return bytes;
  }

  /** The first to give way. */
  last(): Entry | undefined {
    let last: Entry | undefined;
    let highest = -Infinity;
    for (const [entry, rank] of this.ranks) {
      if (rank < highest) continue;
      last = entry;
      highest = rank;
    }
    return last;
  }
}
