import type { Query } from '../../model/query.js';
import type { Entry } from '../entry.js';
import type { Policy, Weight } from '../policy.js';
import { definePolicy } from './definition.js';
import { FrequencySketch, hashOf } from './parts/frequency-sketch.js';
import { HillClimber } from './parts/hill-climber.js';
import { leaveSegment, Segment, SegmentNode } from './parts/segment.js';

const DEFAULTS = {
  windowShare: 0.01,
  protectedShare: 0.8,
  stepShare: 0.0625,
  stepDecay: 0.98,
  restartChange: 0.05,
  /** Requests per entry between one halving of the counts, or one step of the window, and the next. */
  samplesPerEntry: 10,
  /** A smaller cache samples as if it had this many entries: fewer requests are mostly noise. */
  minimumEntries: 4,
};
/** Bounds the work of one call after the window has changed its size. */
const MAX_MOVES = 1000;

/**
 * W-TinyLFU (Einziger, Friedman and Manes 2017) with the hill-climbing window of Caffeine. New entries pass through
 * an LRU window; one that leaves it displaces an entry of the segmented main cache only if it is asked for more.
 */
class WTinyLfu implements Policy<SegmentNode> {
  private readonly window = new Segment();
  private readonly probation = new Segment();
  private readonly protected = new Segment();
  private readonly sketch: FrequencySketch;
  private readonly climber: HillClimber;
  private entries = 0;
  private full = false;

  constructor(
    private readonly capacityBytes: number,
    private readonly settings: typeof DEFAULTS,
  ) {
    this.climber = new HillClimber(this.settings);
    this.sketch = new FrequencySketch(this.settings.samplesPerEntry);
    this.sketch.fit(this.settings.minimumEntries);
  }

  missed(query: Query): void {
    this.count(hashOf(query.key), false);
  }

  added(entry: Entry<SegmentNode>): void {
    entry.state = new SegmentNode(entry);
    entry.state.mark = hashOf(entry.key);
    this.sketch.fit(++this.entries);
    this.window.take(entry);
    this.spill(this.window, this.windowBytes(), entry);
  }

  touched(entry: Entry<SegmentNode>): void {
    this.count(entry.state.mark, true);
    (entry.state.segment === this.window ? this.window : this.protected).take(entry);
    this.spill(this.protected, (this.capacityBytes - this.windowBytes()) * this.settings.protectedShare);
  }

  removed(entry: Entry<SegmentNode>): void {
    this.entries--;
    leaveSegment(entry);
  }

  victim(incoming: Entry<SegmentNode>): Entry<SegmentNode> {
    this.full = true;
    const windowBytes = this.windowBytes();
    const resident = this.probation.oldest ?? this.protected.oldest;
    if (resident === undefined) return this.window.oldest ?? incoming;
    if (this.window.bytes + incoming.sizeBytes <= windowBytes) return resident;
    const candidate = this.window.oldest;
    if (candidate === undefined) {
      // Too large for the window, so it faces the main cache at once.
      return this.beats(hashOf(incoming.key), resident) ? resident : incoming;
    }
    return this.beats(candidate.state.mark, resident) ? resident : candidate;
  }

  weigh({ state }: Entry<SegmentNode>): Weight {
    const frequency = this.sketch.frequency(state.mark);
    const inWindow = Number(state.segment === this.window);
    return {
      value: frequency,
      terms: { frequency, inWindow, protected: Number(state.segment === this.protected) },
    };
  }

  private beats(hash: number, resident: Entry<SegmentNode>): boolean {
    return this.sketch.frequency(hash) > this.sketch.frequency(resident.state.mark);
  }

  /** At least one entry of the mean size, as 1% of a small cache holds none. */
  private windowBytes(): number {
    const usedBytes = this.window.bytes + this.probation.bytes + this.protected.bytes;
    return Math.max(this.capacityBytes * this.climber.share, usedBytes / Math.max(1, this.entries));
  }

  private spill(segment: Segment, allowedBytes: number, spared?: Entry<SegmentNode>): void {
    for (let moves = 0; moves < MAX_MOVES && segment.bytes > allowedBytes; moves++) {
      const entry = segment.oldest;
      if (entry === undefined || entry === spared) return;
      this.probation.take(entry);
    }
  }

  private count(hash: number, hit: boolean): void {
    const { samplesPerEntry, minimumEntries } = this.settings;
    this.sketch.increment(hash);
    // The hit ratio of a cache that is still filling says nothing of its window.
    if (this.full) this.climber.record(hit, samplesPerEntry * Math.max(minimumEntries, this.entries));
  }
}

export const wTinyLfu = definePolicy({
  name: 'w-tinylfu',
  keeps: 'new entries for a while, and then those that are used most often',
  paper: 'Einziger, Friedman and Manes (2017)',
  settings: DEFAULTS,
  isBaseline: true,
  create: (context, settings) => new WTinyLfu(context.capacityBytes, settings),
});
