import type { Point } from '../../../model/place.js';
import type { Entry } from '../../entry.js';
import { definePolicy } from '../definition.js';
import { MARKOV_SETTINGS, Mmcrp } from './mmcrp.js';
import type { PlacedEntry } from './parts/location-policy.js';

/** To evict more than this many for one answer is the paper's "multiple replacement". */
const MAX_VICTIMS = 3;

/**
 * Dynamic Markov biclustering (Chavan, Sane and Kekre): invalid scope, then lowest probability, then greatest
 * distance, then size. If more than three entries would go for one answer, the largest invalid ones go first.
 * Its other half, the prefetching, is `NextPlace` in the agent.
 */
class Dmbcrp extends Mmcrp {
  private freeBytes = this.context.capacityBytes;

  override added(entry: Entry<PlacedEntry>, now: number): void {
    super.added(entry, now);
    this.freeBytes -= entry.sizeBytes;
  }

  override removed(entry: Entry<PlacedEntry>, now: number, evicted: boolean): void {
    super.removed(entry, now, evicted);
    this.freeBytes += entry.sizeBytes;
  }

  protected override choose(incoming: Entry<PlacedEntry>): PlacedEntry | undefined {
    const drawn = this.candidates.draw();
    const neededBytes = incoming.sizeBytes - this.freeBytes;
    if (this.fewSuffice(drawn, neededBytes)) return this.lowest(drawn);
    const invalid = drawn.filter((placed) => !this.cost(placed, this.view).terms.valid);
    const largestBytes = invalid.reduce((most, placed) => Math.max(most, placed.sizeBytes), 0);
    const large = invalid.filter((placed) => placed.sizeBytes >= Math.min(neededBytes, largestBytes));
    return this.lowest(large.length > 0 ? large : drawn);
  }

  /** The place just left counts too. */
  protected override otherPlaces(): Point[] {
    return [...this.itinerary.trail.slice(0, -1).map(({ at }) => at), ...super.otherPlaces()];
  }

  protected override tieBreak(a: PlacedEntry, b: PlacedEntry): number {
    return super.tieBreak(a, b) || b.sizeBytes - a.sizeBytes;
  }

  private fewSuffice(drawn: readonly PlacedEntry[], neededBytes: number): boolean {
    if (drawn.every((placed) => placed.sizeBytes * MAX_VICTIMS >= neededBytes)) return true;
    let [left, freedBytes] = [drawn, 0];
    for (let count = 0; count < MAX_VICTIMS && freedBytes < neededBytes; count++) {
      const next = this.lowest(left);
      freedBytes += next?.sizeBytes ?? 0;
      left = left.filter((placed) => placed !== next);
    }
    return freedBytes >= neededBytes;
  }
}

export const dmbcrp = definePolicy({
  name: 'dmbcrp',
  keeps: 'what holds here or at the next place that mined trips predict',
  paper: 'Chavan, Sane and Kekre',
  settings: MARKOV_SETTINGS,
  create: (context, settings) => new Dmbcrp(context, settings),
});
