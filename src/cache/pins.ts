import type { Entry } from './entry.js';

/** The rank of an entry that is not pinned. */
export const UNPINNED = Infinity;

interface Group {
  readonly entries: Set<Entry>;
  bytes: number;
}

/**
 * The pinned entries and their ranks. One may give way only to a pinned entry of a lower rank. They are grouped by
 * rank, since all the files of a needed folder have the same one, and there may be a million of them.
 */
export class Pins {
  bytes = 0;
  size = 0;
  private readonly groups = new Map<number, Group>();

  set(entry: Entry, rank: number): void {
    if (entry.rank === rank) return;
    if (entry.pinned) this.delete(entry);
    const group = this.groups.get(rank) ?? { entries: new Set(), bytes: 0 };
    this.groups.set(rank, group);
    group.entries.add(entry);
    group.bytes += entry.sizeBytes;
    this.bytes += entry.sizeBytes;
    this.size++;
    entry.rank = rank;
  }

  delete(entry: Entry): void {
    const rank = entry.rank as number;
    const group = this.groups.get(rank) as Group;
    group.entries.delete(entry);
    group.bytes -= entry.sizeBytes;
    if (group.entries.size === 0) this.groups.delete(rank);
    this.bytes -= entry.sizeBytes;
    this.size--;
    entry.rank = undefined;
  }

  /** The bytes that do not give way to an entry of this rank. */
  bytesBefore(rank: number, except: Entry | undefined): number {
    let bytes = this.bytes;
    if (rank !== UNPINNED) for (const [other, group] of this.groups) if (other > rank) bytes -= group.bytes;
    return except?.rank !== undefined && except.rank <= rank ? bytes - except.sizeBytes : bytes;
  }

  /** The first to give way. */
  last(): Entry | undefined {
    let highest = -Infinity;
    for (const rank of this.groups.keys()) highest = Math.max(highest, rank);
    return this.groups.get(highest)?.entries.values().next().value;
  }
}
