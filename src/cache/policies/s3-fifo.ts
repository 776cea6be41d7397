import type { Entry } from '../entry.js';
import type { Policy, Weight } from '../policy.js';
import { definePolicy } from './definition.js';
import { GhostQueue } from './parts/ghost-queue.js';
import { leaveSegment, Segment, SegmentNode } from './parts/segment.js';

const DEFAULTS = {
  /** The shares of the capacity for the small queue, and for the entries that the ghost queue remembers. */
  smallShare: 0.1,
  ghostShare: 0.9,
  /** The hits in the small queue that earn a place in the main one. */
  promotionHits: 1,
};
const MAX_HITS = 3;

/**
 * S3-FIFO (Yang et al. 2023): a small queue sheds what is asked for once, a main queue gives an entry another
 * round for each hit, and a key that the small queue shed lately goes straight to the main one.
 */
class S3Fifo implements Policy<SegmentNode> {
  private readonly small = new Segment();
  private readonly main = new Segment();
  private readonly ghosts: GhostQueue;
  private readonly smallBytes: number;
  private readonly promotionHits: number;

  constructor(capacityBytes: number, { smallShare, ghostShare, promotionHits }: typeof DEFAULTS) {
    this.ghosts = new GhostQueue(capacityBytes * ghostShare);
    this.smallBytes = capacityBytes * smallShare;
    this.promotionHits = promotionHits;
  }

  added(entry: Entry<SegmentNode>): void {
    entry.state = new SegmentNode(entry);
    (this.ghosts.delete(entry.key) ? this.main : this.small).take(entry);
    this.ghosts.trim();
  }

  touched({ state }: Entry<SegmentNode>): void {
    if (state.mark < MAX_HITS) state.mark++;
  }

  removed(entry: Entry<SegmentNode>, _now: number, evicted: boolean): void {
    // An entry that expired did not lose its place, so it may have it back.
    if (!evicted || entry.state.segment === this.small) this.ghosts.add(entry);
    leaveSegment(entry);
  }

  victim(incoming: Entry<SegmentNode>): Entry<SegmentNode> {
    for (;;) {
      const fromSmall = this.small.bytes >= this.smallBytes || this.main.bytes === 0;
      const entry = (fromSmall ? this.small.oldest : undefined) ?? this.main.oldest;
      if (entry === undefined) return incoming;
      const { state } = entry;
      const inSmall = state.segment === this.small;
      if (state.mark < (inSmall ? this.promotionHits : 1)) return entry;
      state.mark = inSmall ? 0 : state.mark - 1;
      this.main.take(entry);
    }
  }

  weigh({ state }: Entry<SegmentNode>): Weight {
    const inMain = Number(state.segment === this.main);
    return { value: inMain + state.mark, terms: { inMain, hits: state.mark } };
  }
}

export const s3Fifo = definePolicy({
  name: 's3-fifo',
  keeps: 'what is used again while it passes through two queues',
  paper: 'Yang et al. (2023)',
  settings: DEFAULTS,
  isBaseline: true,
  create: (context, settings) => new S3Fifo(context.capacityBytes, settings),
});
