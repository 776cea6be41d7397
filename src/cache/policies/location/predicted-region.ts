import { destination } from '../../../geo/distance.js';
import type { Weight } from '../../policy.js';
import { type Item, LocationPolicy } from './location-policy.js';
import type { Region } from './region.js';
import { MIN_METRES, standingAt, View } from './view.js';

const HORIZON_SECONDS = 100;

/** The circle around where the owner will be after one moving interval, reaching back to where they are. */
export class PredictedRegion {
  readonly radiusMetres: number;
  readonly centre: View;

  constructor(
    readonly owner: View,
    horizonSeconds: number,
  ) {
    const { at, headingDegrees, speedMetresPerSecond } = owner.motion;
    this.radiusMetres = Math.max(MIN_METRES, speedMetresPerSecond * horizonSeconds);
    const centre = headingDegrees === undefined ? at : destination(at, headingDegrees, this.radiusMetres);
    this.centre = new View(standingAt(centre));
  }

  meets(region: Region): boolean {
    const { centre, owner } = this;
    return centre.metresTo(region) <= this.radiusMetres || centre.isInside(region) || owner.isInside(region);
  }
}

/** P·A / (S·D), where each policy of the family says how the predicted region changes D. */
export abstract class PredictedRegionPolicy extends LocationPolicy {
  private readonly horizonSeconds = this.context.settings.horizonSeconds ?? HORIZON_SECONDS;
  private predicted: PredictedRegion | undefined;

  protected abstract metresTo(region: Region, predicted: PredictedRegion): number;

  protected cost({ rate: { probability }, region, sizeBytes }: Item, view: View): Weight {
    if (this.predicted?.owner !== view) this.predicted = new PredictedRegion(view, this.horizonSeconds);
    const { areaSquareMetres } = region;
    const distanceMetres = this.metresTo(region, this.predicted);
    return {
      value: (probability * areaSquareMetres) / (sizeBytes * distanceMetres),
      terms: { probability, areaSquareMetres, sizeBytes, distanceMetres },
    };
  }
}
