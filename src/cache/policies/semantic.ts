import { Heap, type HeapNode } from '../../util/heap.js';
import type { Entry } from '../entry.js';
import type { Interest, Policy, PolicyContext, Weight } from '../policy.js';
import { definePolicy } from './definition.js';

/** The paper gives no weights. These let the profile lead and the other terms settle near ties. */
const DEFAULTS = {
  profileWeight: 1,
  distanceWeight: 0.1,
  referenceWeight: 0.35,
  sizeWeight: 1,
  sizeExponent: 0.5,
  pendingBoost: 4,
};
/** Distance and references each score 10·x / (x + half), so 5 at these values and never over 10. */
const HALF_DISTANCE_MS = 200;
const HALF_REFERENCES = 4;
const SIZE_CLASSES_PER_OCTAVE = 4;
/** The utility of an activity that is running or about to. */
const IMMINENT_UTILITY = 8;

interface State {
  readonly interest: Interest;
  readonly group: number;
  readonly heap: Heap<Entry<State>>;
  readonly node: HeapNode<Entry<State>>;
}

/**
 * Prabhu, Jolly and Bhatkar (2002): (utility·wP + distance·wD + references·wR) / (size^e · wS).
 *
 * The paper does not define distance. Here it is the time that the fetch took, so far means keep. It and the
 * references level off at 10, and e is 0.5, so that neither old counts nor the size can drown the profile. A prefetch
 * that waits for its first use in an imminent activity counts its utility `pendingBoost` times, or the next prefetch
 * would push it out. With `sizeExponent` and `pendingBoost` at 1, it is the paper's formula to the letter.
 *
 * Entries of one interest and nearly one size, used or not, keep their order whatever the utility, so each such
 * group is a heap, a change of context costs nothing, and an eviction compares the groups' heads.
 */
class Semantic implements Policy<State> {
  private readonly groups = new Map<Interest, Map<number, Heap<Entry<State>>>>();

  constructor(
    private readonly context: PolicyContext,
    private readonly settings: typeof DEFAULTS,
  ) {}

  added(entry: Entry<State>): void {
    const interest = this.context.interestIn(entry.answer.query);
    const sizeClass = Math.round(Math.log2(entry.sizeBytes) * SIZE_CLASSES_PER_OCTAVE);
    const group = 2 * sizeClass + Math.min(1, entry.references);
    const own = this.groups.get(interest) ?? new Map<number, Heap<Entry<State>>>();
    const heap = own.get(group) ?? new Heap<Entry<State>>();
    this.groups.set(interest, own.set(group, heap));
    entry.state = { interest, group, heap, node: heap.push(entry, this.value(entry, 0)) };
  }

  touched(entry: Entry<State>): void {
    if (entry.references === 1) {
      this.removed(entry);
      this.added(entry);
    } else entry.state.heap.update(entry.state.node, this.value(entry, 0));
  }

  removed({ state: { interest, group, heap, node } }: Entry<State>): void {
    heap.remove(node);
    if (heap.size > 0) return;
    const own = this.groups.get(interest);
    own?.delete(group);
    if (own?.size === 0) this.groups.delete(interest);
  }

  victim(incoming: Entry<State>): Entry<State> {
    let [lowest, lowestValue] = [incoming, Infinity];
    const regrouped: Entry<State>[] = [];
    for (const [interest, own] of this.groups) {
      for (const heap of own.values()) {
        const head = heap.peek()?.item as Entry<State>;
        // History or a profile edit may have tied the entry to another activity since it came in.
        const current = this.context.interestIn(head.answer.query);
        if (current !== interest) regrouped.push(head);
        const value = this.value(head, current.utility);
        if (value < lowestValue) [lowest, lowestValue] = [head, value];
      }
    }
    for (const entry of regrouped) {
      this.removed(entry);
      this.added(entry);
    }
    return lowest;
  }

  weigh(entry: Entry<State>): Weight {
    const { utility } = this.context.interestIn(entry.answer.query);
    const terms = {
      utility,
      distance: distanceOf(entry),
      references: referencesOf(entry),
      size: entry.sizeBytes,
    };
    return { value: this.value(entry, utility), terms };
  }

  private value(entry: Entry<State>, utility: number): number {
    const { profileWeight, distanceWeight, referenceWeight, sizeWeight, pendingBoost } = this.settings;
    const boost = entry.references === 0 && utility >= IMMINENT_UTILITY ? pendingBoost : 1;
    const sum =
      boost * utility * profileWeight +
      distanceOf(entry) * distanceWeight +
      referencesOf(entry) * referenceWeight;
    return sum / (entry.sizeBytes ** this.settings.sizeExponent * sizeWeight);
  }
}

function distanceOf({ latencyMs }: Entry): number {
  return (10 * latencyMs) / (latencyMs + HALF_DISTANCE_MS);
}

function referencesOf({ references }: Entry): number {
  return (10 * references) / (references + HALF_REFERENCES);
}

export const semantic = definePolicy({
  name: 'semantic',
  keeps: 'what the profile values most, for its distance, use and size',
  paper: 'Prabhu, Jolly and Bhatkar (2002)',
  settings: DEFAULTS,
  create: (context, settings) => new Semantic(context, settings),
});
