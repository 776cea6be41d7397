import type { Fetched } from '../../model/answer.js';
import { KiB } from '../../model/limits.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { Heap, type HeapNode } from '../../util/heap.js';
import type { Entry } from '../entry.js';
import type { Policy, Weight } from '../policy.js';
import { definePolicy } from './definition.js';
import { frequencyOf } from './parts/heap-policy.js';

const DEFAULTS = {
  /** W_B in the formula below. */
  bandwidthWeightBytes: 8 * KiB,
  /** W_N in the formula below. */
  referenceExponent: 0.9,
  /** The share of each new measurement in a provider's estimates. */
  smoothing: 1 / 8,
  /** A smaller answer arrives in one piece, which says nothing of bandwidth. */
  bandwidthSampleBytes: 2 * KiB,
};
const REMEMBERED_PROVIDERS = 4096;
const MIN_CONNECT_MS = 0.01;

interface Estimate {
  readonly connectMs: number;
  readonly bytesPerMs: number | undefined;
}

/** One provider's entries. A new estimate scales them all alike, so their order holds. */
interface Group {
  estimate: Estimate;
  readonly entries: Heap<Entry<State>>;
  node: HeapNode<Group> | undefined;
}

interface State {
  /** A refresh may bring the entry's answer from another provider; it stays in the group that it joined. */
  readonly provider: string;
  readonly group: Group;
  readonly node: HeapNode<Entry<State>>;
}

/**
 * Hybrid (Wooster and Abrams 1997): weight = (clat + W_B / cbw) · nref^W_N / size, where clat and cbw are the smoothed
 * connection time and bandwidth of the entry's provider, and nref is its number of references.
 */
class Hybrid implements Policy<State> {
  private readonly estimates = new BoundedMap<string, Estimate>(REMEMBERED_PROVIDERS);
  private readonly groups = new Map<string, Group>();
  private readonly lowest = new Heap<Group>();

  constructor(private readonly settings: typeof DEFAULTS) {}

  fetched({ answer: { provider, sizeBytes }, connectMs, latencyMs }: Fetched): void {
    const { smoothing, bandwidthSampleBytes } = this.settings;
    const smooth = (old: number | undefined, sample: number): number =>
      old === undefined ? sample : old + smoothing * (sample - old);
    const old = this.estimates.get(provider);
    const measurable = sizeBytes >= bandwidthSampleBytes && latencyMs > connectMs;
    const estimate = {
      connectMs: smooth(old?.connectMs, Math.max(MIN_CONNECT_MS, connectMs)),
      bytesPerMs: measurable ? smooth(old?.bytesPerMs, sizeBytes / (latencyMs - connectMs)) : old?.bytesPerMs,
    };
    this.estimates.set(provider, estimate);
    const group = this.groups.get(provider);
    if (group === undefined) return;
    group.estimate = estimate;
    this.rank(group);
  }

  added(entry: Entry<State>): void {
    const { provider } = entry.answer;
    let group = this.groups.get(provider);
    if (group === undefined) {
      const estimate = this.estimates.get(provider) ?? { connectMs: entry.latencyMs, bytesPerMs: undefined };
      group = { estimate, entries: new Heap(), node: undefined };
      this.groups.set(provider, group);
    }
    entry.state = { provider, group, node: group.entries.push(entry, this.usePerByte(entry)) };
    this.rank(group);
  }

  touched(entry: Entry<State>): void {
    const { group, node } = entry.state;
    group.entries.update(node, this.usePerByte(entry));
    this.rank(group);
  }

  removed({ state: { provider, group, node } }: Entry<State>): void {
    group.entries.remove(node);
    if (group.entries.size === 0) this.groups.delete(provider);
    this.rank(group);
  }

  victim(incoming: Entry<State>): Entry<State> {
    return this.lowest.peek()?.item.entries.peek()?.item ?? incoming;
  }

  weigh(entry: Entry<State>): Weight {
    const { estimate } = entry.state.group;
    const { connectMs } = estimate;
    const transferMs = this.transferMs(estimate);
    return {
      value: (connectMs + transferMs) * this.usePerByte(entry),
      terms: { connectMs, transferMs, references: frequencyOf(entry), size: entry.sizeBytes },
    };
  }

  private rank(group: Group): void {
    const head = group.entries.peek();
    if (head === undefined) {
      if (group.node) this.lowest.remove(group.node);
      return;
    }
    const weight = (group.estimate.connectMs + this.transferMs(group.estimate)) * head.priority;
    if (group.node === undefined) group.node = this.lowest.push(group, weight);
    else if (group.node.priority !== weight) this.lowest.update(group.node, weight);
  }

  private transferMs({ bytesPerMs }: Estimate): number {
    return bytesPerMs === undefined ? 0 : this.settings.bandwidthWeightBytes / bytesPerMs;
  }

  private usePerByte(entry: Entry): number {
    return frequencyOf(entry) ** this.settings.referenceExponent / entry.sizeBytes;
  }
}

export const hybrid = definePolicy({
  name: 'hybrid',
  keeps: 'what is used most and slowest to fetch, for its size',
  paper: 'Wooster and Abrams (1997)',
  settings: DEFAULTS,
  isBaseline: true,
  create: (_context, settings) => new Hybrid(settings),
});
