import { Heap, type HeapNode } from '../util/heap.js';
import type { Entry } from './entry.js';

const BUCKET_MS = 1000;

/**
 * Finds entries that have expired. They are grouped by the second in which they do, so adding and removing
 * one takes constant time and only the seconds need a heap.
 */
export class ExpiryIndex {
  private readonly buckets = new Map<number, HeapNode<Entry[]>>();
  private readonly order = new Heap<Entry[]>();

  add(entry: Entry): void {
    if (entry.freshUntil === Infinity) return;
    const second = Math.ceil(entry.freshUntil / BUCKET_MS);
    let bucket = this.buckets.get(second);
    if (!bucket) {
      bucket = this.order.push([], second);
      this.buckets.set(second, bucket);
    }
    entry.expirySlot = bucket.item.push(entry) - 1;
  }

  remove(entry: Entry): void {
    if (entry.freshUntil === Infinity) return;
    const bucket = this.buckets.get(Math.ceil(entry.freshUntil / BUCKET_MS)) as HeapNode<Entry[]>;
    const last = bucket.item.pop() as Entry;
    if (last !== entry) {
      bucket.item[entry.expirySlot] = last;
      last.expirySlot = entry.expirySlot;
    } else if (bucket.item.length === 0) {
      this.buckets.delete(bucket.priority);
      this.order.remove(bucket);
    }
  }

  /** One of the entries that expired first, if any has. */
  expired(now: number): Entry | undefined {
    const first = this.order.peek();
    if (!first) return undefined;
    const entry = first.item[first.item.length - 1] as Entry;
    return entry.freshUntil <= now ? entry : undefined;
  }
}
