import type { Point } from '../../../model/place.js';
import type { Entry } from '../../entry.js';
import type { Kept } from './location-policy.js';
import { Mmcrp } from './mmcrp.js';

/** To evict more than this many for one answer is the paper's "multiple replacement". */
const MAX_VICTIMS = 3;

/**
 * Dynamic Markov biclustering (Chavan, Sane and Kekre): invalid scope, then lowest probability, then greatest
 * distance, then size. Its other half, the prefetching, is `NextPlace` in the agent.
 */
export class Dmbcrp extends Mmcrp {
  private freeBytes = this.context.capacityBytes;

  override added(entry: Entry<Kept>, now: number): void {
    super.added(entry, now);
    this.freeBytes -= entry.sizeBytes;
  }

  override removed(entry: Entry<Kept>, now: number, evicted: boolean): void {
    super.removed(entry, now, evicted);
    this.freeBytes += entry.sizeBytes;
  }

  protected override choose(incoming: Entry<Kept>): Kept | undefined {
    const drawn = this.candidates.draw();
    const neededBytes = incoming.sizeBytes - this.freeBytes;
    if (this.fewSuffice(drawn, neededBytes)) return this.lowest(drawn);
    const invalid = drawn.filter((kept) => !this.cost(kept, this.view).terms.valid);
    const largestBytes = invalid.reduce((most, kept) => Math.max(most, kept.sizeBytes), 0);
    const large = invalid.filter((kept) => kept.sizeBytes >= Math.min(neededBytes, largestBytes));
    return this.lowest(large.length > 0 ? large : drawn);
  }

  /** The place just left counts too. */
  protected override otherPlaces(): Point[] {
    return [...this.itinerary.trail.slice(0, -1).map(({ at }) => at), ...super.otherPlaces()];
  }

  protected override tieBreak(a: Kept, b: Kept): number {
    return super.tieBreak(a, b) || b.sizeBytes - a.sizeBytes;
  }

  private fewSuffice(drawn: readonly Kept[], neededBytes: number): boolean {
    if (drawn.every((kept) => kept.sizeBytes * MAX_VICTIMS >= neededBytes)) return true;
    let [left, freedBytes] = [drawn, 0];
    for (let count = 0; count < MAX_VICTIMS && freedBytes < neededBytes; count++) {
      const next = this.lowest(left);
      freedBytes += next?.sizeBytes ?? 0;
      left = left.filter((kept) => kept !== next);
    }
    return freedBytes >= neededBytes;
  }
}
