import { patternKeyOf, type Query } from '../../model/query.js';
import { Heap, type HeapNode } from '../../util/heap.js';
import type { Entry } from '../entry.js';
import type { Policy } from '../policy.js';

const SIZE_CLASSES_PER_OCTAVE = 4;

/** Every explicit query that the agent will make, in order. */
export type Future = readonly { readonly at: number; readonly query: Query }[];

interface State {
  readonly heap: Heap<Entry<State>>;
  /** Its priority is minus the position of the entry's next use. */
  readonly node: HeapNode<Entry<State>>;
}

/**
 * Belady (1966): drops the entry next needed latest, which may be the one just fetched. An entry that expires
 * before its next use is never needed. No cache that fetches on demand does better when sizes are equal. When they
 * are not, the wait is multiplied by the size, which is a strong guide but no proof.
 */
export class Belady implements Policy<State> {
  /** For each key, the positions of the queries that its answer serves, latest first. */
  private readonly uses = new Map<string, number[]>();
  private readonly heaps = new Map<number, Heap<Entry<State>>>();
  private made = 0;

  constructor(private readonly future: Future) {
    for (const { query } of future) this.uses.set(query.key, []);
    const served = new Map<string, number[][]>();
    for (let position = future.length - 1; position >= 0; position--) {
      const { query } = future[position] as Future[number];
      const lists =
        served.get(query.key) ??
        [...keysServing(query)].map((key) => this.uses.get(key)).filter((list) => !!list);
      served.set(query.key, lists);
      for (const list of lists) list.push(position);
    }
  }

  missed(): void {
    this.made++;
  }

  added(entry: Entry<State>): void {
    const sizeClass = Math.round(Math.log2(entry.sizeBytes) * SIZE_CLASSES_PER_OCTAVE);
    const heap = this.heaps.get(sizeClass) ?? new Heap<Entry<State>>();
    this.heaps.set(sizeClass, heap);
    entry.state = { heap, node: heap.push(entry, -this.nextUse(entry)) };
  }

  touched(entry: Entry<State>): void {
    this.made++;
    entry.state.heap.update(entry.state.node, -this.nextUse(entry));
  }

  removed({ state }: Entry<State>): void {
    state.heap.remove(state.node);
  }

  victim(incoming: Entry<State>): Entry<State> {
    let [victim, highest] = [incoming, this.cost(incoming)];
    for (const heap of this.heaps.values()) {
      const entry = heap.peek()?.item;
      const cost = entry ? this.cost(entry) : 0;
      if (entry && cost > highest) [victim, highest] = [entry, cost];
    }
    return victim;
  }

  /** The room that it takes, times the number of queries for which it takes it before it is of use. */
  private cost(entry: Entry<State>): number {
    return (this.nextUse(entry) - this.made + 1) * entry.sizeBytes;
  }

  private nextUse({ key, freshUntil }: Entry<State>): number {
    const positions = this.uses.get(key) ?? [];
    while ((positions.at(-1) ?? Infinity) < this.made) positions.pop();
    const next = positions.at(-1) ?? Infinity;
    return (this.future[next]?.at ?? Infinity) < freshUntil ? next : Infinity;
  }
}

/** The query's own key, and those of the wider patterns that contain it. */
function keysServing({ key, subject, predicate, object, place }: Query): Set<string> {
  const keys = new Set([key]);
  if (place) return keys;
  for (const s of [subject, null]) {
    for (const p of [predicate, null]) for (const o of [object, null]) keys.add(patternKeyOf(s, p, o));
  }
  return keys;
}
