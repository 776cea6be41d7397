import type { Query } from '../../../model/query.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import type { Entry } from '../../entry.js';
import type { Forecast, Funds, Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import {
  LOCATION_SETTINGS,
  LocationPolicy,
  type PlacedEntry,
  type PlaceItem,
} from './parts/location-policy.js';
import { valueKeyOf } from './parts/value-key.js';
import type { Viewpoint } from './parts/viewpoint.js';

/** A swap costs a fetch, and entries of nearly equal rank would trade places for ever; hence `leastGain`. */
const DEFAULTS = { ...LOCATION_SETTINGS, beelineWeight: 0.5, bearingWeight: 0.5, leastGain: 2 };
const RANK_LIST_ITEMS = 64;
const BEST_UTILITY = 10;

/**
 * Weighted angular distance: P·A / (α_d·D + α_θ·θ) / v, where θ is the scope's angle off the heading in degrees
 * (0 inside it, or with no heading) and v is 11 minus the profile's utility. The slides give no α, so both are 0.5.
 *
 * Batch replacement swaps the lowest entry for the best of a rank list while that is a gain. The list is the
 * answer that has just come, and those lately dropped, which the `estimate` prefetcher brings back.
 */
class Angular extends LocationPolicy<typeof DEFAULTS> {
  private readonly rankList = new BoundedMap<string, PlaceItem>(RANK_LIST_ITEMS);
  private ranked: { readonly view: Viewpoint; readonly gains: readonly [string, PlaceItem][] } | undefined;

  protected cost({ rate: { probability }, region, query }: PlaceItem, view: Viewpoint): Weight {
    const { areaSquareMetres } = region;
    const distanceMetres = view.metresTo(region);
    const angleDegrees = view.degreesOff(region);
    const supplement = BEST_UTILITY + 1 - this.context.interestIn(query).utility;
    const remoteness =
      this.settings.beelineWeight * distanceMetres + this.settings.bearingWeight * angleDegrees;
    return {
      value: (probability * areaSquareMetres) / Math.max(Number.EPSILON, remoteness) / supplement,
      terms: { probability, areaSquareMetres, distanceMetres, angleDegrees, supplement },
    };
  }

  override added(entry: Entry<PlacedEntry>, now: number): void {
    super.added(entry, now);
    this.rankList.delete(valueKeyOf(entry.answer));
  }

  override removed(entry: Entry<PlacedEntry>, now: number, evicted: boolean): void {
    super.removed(entry, now, evicted);
    const { query, sizeBytes, region, rate, isRanked } = entry.state;
    if (evicted && isRanked) this.rankList.set(valueKeyOf(entry.answer), { query, sizeBytes, region, rate });
  }

  forecast(_now: number, { leftBytes }: Funds, open: (query: Query) => boolean): Forecast {
    const best = this.gainsHere().find(
      ([key, item]) => this.rankList.has(key) && item.sizeBytes <= leftBytes && open(item.query),
    )?.[1];
    const text = 'it was dropped, and now ranks well above the lowest entry';
    return {
      candidate: best && this.isGain()(best) ? { query: best.query, text } : undefined,
      againAt: Infinity,
    };
  }

  protected override choose(incoming: Entry<PlacedEntry>): PlacedEntry | undefined {
    const lowest = super.choose(incoming);
    const item = this.itemOf(incoming.answer);
    if (!lowest || !this.ranks(item) || this.rank(lowest) < this.rank(item)) return lowest;
    this.rankList.set(valueKeyOf(incoming.answer), item);
    return undefined;
  }

  /** The rank list, best first, without what is not worth a swap. It is ranked once for each move. */
  private gainsHere(): readonly [string, PlaceItem][] {
    const { view } = this;
    if (this.ranked?.view !== view) {
      const isGain = this.isGain();
      const gains = [...this.rankList].filter(([, item]) => isGain(item));
      this.ranked = { view, gains: gains.sort(([, a], [, b]) => this.rank(b) - this.rank(a)) };
    }
    return this.ranked.gains;
  }

  private isGain(): (item: PlaceItem) => boolean {
    const lowest = this.lowest(this.candidates.draw());
    const bar = lowest ? this.settings.leastGain * this.rank(lowest) : Infinity;
    return (item) => this.rank(item) > bar;
  }

  private rank(item: PlaceItem): number {
    return this.cost(item, this.view).value;
  }
}

export const angular = definePolicy({
  name: 'angular',
  keeps: 'what is often asked for and near by a weighted distance and bearing',
  paper: 'Slides on weighted angular distance',
  settings: DEFAULTS,
  create: (context, settings) => new Angular(context, settings),
});
