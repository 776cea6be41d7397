import { Heap, type HeapNode } from '../../../util/heap.js';
import type { Entry } from '../../entry.js';
import type { Policy } from '../../policy.js';

export type HeapEntry = Entry<HeapNode<HeapEntry>>;

/** A prefetch counts as a first reference: at 0 it would be the next victim whatever it cost. */
export function frequencyOf(entry: Entry): number {
  return Math.max(1, entry.references);
}

/** Drops the lowest of ranks that change only when an entry is used; of equals, the one used longest ago. */
export abstract class HeapPolicy implements Policy<HeapNode<HeapEntry>> {
  private readonly heap = new Heap<HeapEntry>();

  protected abstract rank(entry: Entry): number;

  added(entry: HeapEntry): void {
    entry.state = this.heap.push(entry, this.rank(entry));
  }

  touched(entry: HeapEntry): void {
    this.heap.update(entry.state, this.rank(entry));
  }

  removed(entry: HeapEntry, _now: number, _evicted: boolean): void {
    this.heap.remove(entry.state);
  }

  victim(incoming: HeapEntry): HeapEntry {
    return this.heap.peek()?.item ?? incoming;
  }
}
