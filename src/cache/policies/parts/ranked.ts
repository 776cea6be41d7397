import { Heap, type HeapNode } from '../../../util/heap.js';
import type { Entry } from '../../entry.js';
import type { Policy } from '../../policy.js';

export type RankedEntry = Entry<HeapNode<RankedEntry>>;

/** A prefetch counts as a first reference: at 0 it would be the next victim whatever it cost. */
export function frequencyOf(entry: Entry): number {
  return Math.max(1, entry.references);
}

/** Drops the lowest of ranks that change only when an entry is used; of equals, the one used longest ago. */
export abstract class Ranked implements Policy<HeapNode<RankedEntry>> {
  private readonly heap = new Heap<RankedEntry>();

  protected abstract rank(entry: Entry): number;

  added(entry: RankedEntry): void {
    entry.state = this.heap.push(entry, this.rank(entry));
  }

  touched(entry: RankedEntry): void {
    this.heap.update(entry.state, this.rank(entry));
  }

  removed(entry: RankedEntry, _now: number, _evicted: boolean): void {
    this.heap.remove(entry.state);
  }

  victim(incoming: RankedEntry): RankedEntry {
    return this.heap.peek()?.item ?? incoming;
  }
}
