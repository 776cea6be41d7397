const MIN_SLOTS = 64;

/**
 * What is remembered of keys that have left the cache: when each was last asked for, and its count. Two numbers a
 * key, in a table where a newcomer overwrites the older of the two keys that share its place.
 */
export class GhostTable {
  /** Pairs of the last request's number, and the hash's top 20 bits over a 12-bit count. 0 is an empty place. */
  private table = new Int32Array(2 * MIN_SLOTS);
  private sinceGrowth = 0;

  /** 0 if the key is not remembered. */
  countOf(hash: number): number {
    const index = this.find(hash);
    return index < 0 ? 0 : (this.table[index + 1] as number) & 0xfff;
  }

  /** The same, and forgets the key. */
  take(hash: number): number {
    const count = this.countOf(hash);
    if (count > 0) this.table[this.find(hash) + 1] = 0;
    return count;
  }

  /** The index of the key's pair, or -1. */
  private find(hash: number): number {
    const { table } = this;
    const first = this.placeOf(hash);
    for (let index = first; index <= first + 2; index += 2) {
      const word = table[index + 1] as number;
      if (word !== 0 && (word ^ hash) >>> 12 === 0) return index;
    }
    return -1;
  }

  remember(hash: number, tick: number, count: number, wantedSlots: number): void {
    if (this.table.length < 2 * wantedSlots && ++this.sinceGrowth > this.table.length / 4) this.grow();
    const { table } = this;
    const first = this.placeOf(hash);
    const secondIsOlder = (((table[first + 2] as number) - (table[first] as number)) | 0) < 0;
    const index = table[first + 1] !== 0 && (table[first + 3] === 0 || secondIsOlder) ? first + 2 : first;
    table[index] = tick;
    table[index + 1] = (hash & ~0xfff) | count;
  }

  private placeOf(hash: number): number {
    return (hash << 2) & (this.table.length - 1);
  }

  /** The bit that picks a key's half is not stored, so both halves get a copy; the wrong one is overwritten in time. */
  private grow(): void {
    const table = new Int32Array(this.table.length * 2);
    table.set(this.table);
    table.set(this.table, this.table.length);
    this.table = table;
    this.sinceGrowth = 0;
  }
}
