import type { Entry } from '../entry.js';
import type { Weight } from '../policy.js';
import { definePolicy } from './definition.js';
import { frequencyOf, type HeapEntry, HeapPolicy } from './parts/heap-policy.js';

/** An entry's cost is its latency to this power: 0 aims at hit ratio, 1 at turnaround. */
const DEFAULTS = { latencyExponent: 0 };

/** Greedy-Dual-Size-Frequency (Cherkasova 1998): L + frequency·cost / size, L being the last victim's weight. */
class Gdsf extends HeapPolicy {
  private inflation = 0;

  constructor(private readonly settings: typeof DEFAULTS) {
    super();
  }

  protected rank(entry: Entry): number {
    return this.inflation + this.worth(entry);
  }

  override removed(entry: HeapEntry, now: number, evicted: boolean): void {
    if (evicted) this.inflation = entry.state.priority;
    super.removed(entry, now, evicted);
  }

  weigh(entry: HeapEntry): Weight {
    const value = entry.state.priority;
    const inflation = Math.max(0, value - this.worth(entry));
    return {
      value,
      terms: { inflation, frequency: frequencyOf(entry), cost: this.cost(entry), size: entry.sizeBytes },
    };
  }

  private worth(entry: Entry): number {
    return (frequencyOf(entry) * this.cost(entry)) / entry.sizeBytes;
  }

  private cost(entry: Entry): number {
    return entry.latencyMs ** this.settings.latencyExponent;
  }
}

export const gdsf = definePolicy({
  name: 'gdsf',
  keeps: 'what is used most and costs most for its size, with old use fading',
  paper: 'Cherkasova (1998)',
  settings: DEFAULTS,
  isBaseline: true,
  create: (_context, settings) => new Gdsf(settings),
});
