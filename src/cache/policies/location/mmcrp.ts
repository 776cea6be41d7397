import { DEFAULTS as ITINERARY_SETTINGS, Itinerary } from '../../../geo/prediction/itinerary.js';
import type { Motion, Point } from '../../../model/place.js';
import type { Query } from '../../../model/query.js';
import type { Entry } from '../../entry.js';
import type { Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import {
  LOCATION_SETTINGS,
  LocationPolicy,
  type PlacedEntry,
  type PlaceItem,
} from './parts/location-policy.js';
import { standingAt, Viewpoint } from './parts/viewpoint.js';

export const MARKOV_SETTINGS = { ...LOCATION_SETTINGS, ...ITINERARY_SETTINGS };

/**
 * Markov model cache replacement. First to go are the scopes that hold neither here nor at the predicted next
 * place, then the lowest probability, then the farthest.
 */
export class Mmcrp extends LocationPolicy<typeof MARKOV_SETTINGS> {
  protected readonly itinerary = new Itinerary(this.settings);
  private expected: { readonly trail: Itinerary['trail']; readonly views: readonly Viewpoint[] } | undefined;

  moved({ at }: Motion): void {
    this.itinerary.pass(at);
  }

  override touched(entry: Entry<PlacedEntry>, now: number): void {
    super.touched(entry, now);
    this.stop();
  }

  override missed(query: Query, now: number): void {
    super.missed(query, now);
    this.stop();
  }

  protected cost({ rate: { probability }, region }: PlaceItem, view: Viewpoint): Weight {
    const { trail } = this.itinerary;
    if (this.expected?.trail !== trail) {
      this.expected = { trail, views: this.otherPlaces().map((at) => new Viewpoint(standingAt(at))) };
    }
    const valid = Number(
      view.isInside(region) || this.expected.views.some((there) => there.isInside(region)),
    );
    // A probability is under 1, so the sum ranks by validity first.
    return { value: valid + probability, terms: { valid, probability } };
  }

  /** Where else a scope may hold and still count as valid. */
  protected otherPlaces(): Point[] {
    const { next } = this.itinerary;
    return next ? [next.stop.at] : [];
  }

  protected override tieBreak(a: PlacedEntry, b: PlacedEntry): number {
    return this.view.metresTo(b.region) - this.view.metresTo(a.region);
  }

  private stop(): void {
    this.itinerary.stopAt(this.view.motion.at);
  }
}

export const mmcrp = definePolicy({
  name: 'mmcrp',
  keeps: 'what holds here or at the next place that a Markov model predicts',
  paper: 'As described by Chavan, Sane and Kekre',
  settings: MARKOV_SETTINGS,
  create: (context, settings) => new Mmcrp(context, settings),
});
