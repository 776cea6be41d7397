import type { Entry } from '../entry.js';
import type { Weight } from '../policy.js';
import { definePolicy } from './definition.js';
import { frequencyOf, HeapPolicy } from './parts/heap-policy.js';

/** Drops the entry used least often since it came in. */
class Lfu extends HeapPolicy {
  protected rank(entry: Entry): number {
    return frequencyOf(entry);
  }

  weigh(entry: Entry): Weight {
    return { value: this.rank(entry), terms: { frequency: frequencyOf(entry) } };
  }
}

export const lfu = definePolicy({
  name: 'lfu',
  keeps: 'what was used most often',
  isBaseline: true,
  create: () => new Lfu(),
});
