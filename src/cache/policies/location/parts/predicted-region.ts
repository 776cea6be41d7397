import { destination } from '../../../../geo/distance.js';
import type { Weight } from '../../../policy.js';
import { LOCATION_SETTINGS, LocationPolicy, type PlaceItem } from './location-policy.js';
import type { Region } from './region.js';
import { MIN_METRES, standingAt, Viewpoint } from './viewpoint.js';

/** `horizonSeconds` is the papers' moving interval: how far ahead the owner's position is predicted. */
export const PREDICTED_REGION_SETTINGS = { ...LOCATION_SETTINGS, horizonSeconds: 100 };

/** The circle around where the owner will be after one moving interval, reaching back to where they are. */
export class PredictedRegion {
  readonly radiusMetres: number;
  readonly centre: Viewpoint;

  constructor(
    readonly owner: Viewpoint,
    horizonSeconds: number,
  ) {
    const { at, headingDegrees, speedMetresPerSecond } = owner.motion;
    this.radiusMetres = Math.max(MIN_METRES, speedMetresPerSecond * horizonSeconds);
    const centre = headingDegrees === undefined ? at : destination(at, headingDegrees, this.radiusMetres);
    this.centre = new Viewpoint(standingAt(centre));
  }

  meets(region: Region): boolean {
    const { centre, owner } = this;
    return centre.metresTo(region) <= this.radiusMetres || centre.isInside(region) || owner.isInside(region);
  }
}

/**
 * P·A / (S·D), where each policy of the family says how the predicted region changes D. They follow the accounts
 * in the papers that compare with them, not their own papers.
 */
export abstract class PredictedRegionPolicy extends LocationPolicy<typeof PREDICTED_REGION_SETTINGS> {
  private predicted: PredictedRegion | undefined;

  protected abstract metresTo(region: Region, predicted: PredictedRegion): number;

  protected cost({ rate: { probability }, region, sizeBytes }: PlaceItem, view: Viewpoint): Weight {
    if (this.predicted?.owner !== view)
      this.predicted = new PredictedRegion(view, this.settings.horizonSeconds);
    const { areaSquareMetres } = region;
    const distanceMetres = this.metresTo(region, this.predicted);
    return {
      value: (probability * areaSquareMetres) / (sizeBytes * distanceMetres),
      terms: { probability, areaSquareMetres, sizeBytes, distanceMetres },
    };
  }
}
