import type { FileTable } from './file-table.js';

/** Worth is divided by this power of the size, and not by the size, because a larger document is also worked on more. */
const SIZE_POWER = 0.45;

/** The cache's room, as it is given out to files. */
export class Room {
  private readonly given: Uint8Array;

  constructor(
    private readonly table: FileTable,
    private leftBytes: number,
    private readonly isKept: (id: number) => boolean,
  ) {
    this.given = new Uint8Array(table.size);
  }

  has(id: number): boolean {
    return this.given[id] === 1;
  }

  /** Gives room to all of some files or to none, and says which. */
  give(ids: readonly number[]): boolean {
    const { weights } = this.table;
    const bytes = ids.reduce(
      (sum, id) => sum + (this.has(id) || this.isKept(id) ? 0 : (weights[id] as number)),
      0,
    );
    if (bytes > Math.max(0, this.leftBytes)) return false;
    this.leftBytes -= bytes;
    for (const id of ids) this.given[id] = 1;
    return true;
  }

  /** Sorts files by their worth for the room that they take, the best first. */
  rank(ids: number[], worth: Float32Array): number[] {
    const { weights } = this.table;
    const keys = new Float32Array(this.table.size);
    for (const id of ids) keys[id] = (worth[id] as number) / (1 + (weights[id] as number)) ** SIZE_POWER;
    return ids.sort((a, b) => (keys[b] as number) - (keys[a] as number));
  }
}
