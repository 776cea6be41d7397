const PROBES = 4;
const COUNTERS_PER_ENTRY = 16;
const MIN_COUNTERS = 512;
const HIGHEST_COUNT = 15;

/** FNV-1a, cut to 30 bits so that the engine keeps it as a small integer. */
export function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}

/** A count-min sketch of how often keys were asked for lately: every count halves after each sample. */
export class FrequencySketch {
  private counters = new Uint8Array(MIN_COUNTERS);
  private sampleSize = 0;
  private additions = 0;

  constructor(private readonly samplesPerEntry: number) {}

  /** Grows to serve a cache of this many entries. A doubled table starts as two copies, so no count is lost. */
  fit(entries: number): void {
    this.sampleSize = Math.max(this.sampleSize, entries * this.samplesPerEntry);
    while (this.counters.length < entries * COUNTERS_PER_ENTRY) {
      const old = this.counters;
      this.counters = new Uint8Array(old.length * 2);
      this.counters.set(old);
      this.counters.set(old, old.length);
    }
  }

  frequency(hash: number): number {
    let lowest = HIGHEST_COUNT;
    for (let probe = 0; probe < PROBES; probe++) {
      lowest = Math.min(lowest, this.counters[this.slot(hash, probe)] as number);
    }
    return lowest;
  }

  increment(hash: number): void {
    const { counters } = this;
    const lowest = this.frequency(hash);
    if (lowest === HIGHEST_COUNT) return;
    // Raising only the lowest counters keeps keys that share the others from gaining.
    for (let probe = 0; probe < PROBES; probe++) {
      const slot = this.slot(hash, probe);
      if (counters[slot] === lowest) counters[slot] = lowest + 1;
    }
    if (++this.additions < this.sampleSize) return;
    const words = new Uint32Array(counters.buffer);
    for (let index = 0; index < words.length; index++)
      words[index] = ((words[index] as number) >>> 1) & 0x07070707;
    this.additions /= 2;
  }

  private slot(hash: number, probe: number): number {
    let mixed = Math.imul(hash + Math.imul(probe, 0x61c88647), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
    return (mixed ^ (mixed >>> 16)) & (this.counters.length - 1);
  }
}
