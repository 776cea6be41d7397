import type { Entry } from '../entry.js';
import type { Policy, PolicyContext, Weight } from '../policy.js';
import { Ghosts } from './parts/ghosts.js';
import { Seat, Segment, unseat } from './parts/segment.js';

export const DEFAULTS = {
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
export class S3Fifo implements Policy<Seat> {
  private readonly small = new Segment();
  private readonly main = new Segment();
  private readonly ghosts: Ghosts;
  private readonly smallBytes: number;
  private readonly promotionHits: number;

  constructor({ capacityBytes, settings }: PolicyContext) {
    const { smallShare, ghostShare, promotionHits } = { ...DEFAULTS, ...settings };
    this.ghosts = new Ghosts(capacityBytes * ghostShare);
    this.smallBytes = capacityBytes * smallShare;
    this.promotionHits = promotionHits;
  }

  added(entry: Entry<Seat>): void {
    entry.state = new Seat(entry);
    (this.ghosts.delete(entry.key) ? this.main : this.small).take(entry);
    this.ghosts.trim();
  }

  touched({ state }: Entry<Seat>): void {
    if (state.mark < MAX_HITS) state.mark++;
  }

  removed(entry: Entry<Seat>, _now: number, evicted: boolean): void {
    // An entry that expired did not lose its place, so it may have it back.
    if (!evicted || entry.state.segment === this.small) this.ghosts.add(entry);
    unseat(entry);
  }

  victim(incoming: Entry<Seat>): Entry<Seat> {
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

  weigh({ state }: Entry<Seat>): Weight {
    const inMain = Number(state.segment === this.main);
    return { value: inMain + state.mark, terms: { inMain, hits: state.mark } };
  }
}
