import seedrandom from 'seedrandom';

export interface Slotted {
  /** Its position among the candidates. */
  slot: number;
}

export interface Sampling {
  /** Up to this many entries, an eviction weighs them all. */
  readonly exactEntries: number;
  /** Past that, it weighs this many, drawn at random. */
  readonly sampleEntries: number;
}

/**
 * The entries that an eviction looks at. Weights change with every move, so no order can be kept; a big cache is
 * sampled instead, which bounds the work and still finds a victim among the lightest few per cent.
 */
export class EvictionSample<T extends Slotted> {
  private readonly items: T[] = [];
  private random: (() => number) | undefined;

  constructor(private readonly sampling: Sampling) {}

  add(item: T): void {
    item.slot = this.items.push(item) - 1;
  }

  remove({ slot }: T): void {
    const last = this.items.pop() as T;
    if (slot === this.items.length) return;
    this.items[slot] = last;
    last.slot = slot;
  }

  draw(): readonly T[] {
    const { items, sampling } = this;
    if (items.length <= sampling.exactEntries) return items;
    this.random ??= seedrandom.alea('candidates');
    const sample: T[] = [];
    do sample.push(items[Math.floor(this.random() * items.length)] as T);
    while (sample.length < sampling.sampleEntries);
    return sample;
  }
}
