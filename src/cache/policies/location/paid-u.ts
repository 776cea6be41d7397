import type { Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { LOCATION_SETTINGS, LocationPolicy, type PlaceItem } from './parts/location-policy.js';
import type { Viewpoint } from './parts/viewpoint.js';

/** Probability Area Inverse Distance, in any direction (Zheng, Xu and Lee 2002): P·A / D. */
export class PaidU<Settings extends typeof LOCATION_SETTINGS> extends LocationPolicy<Settings> {
  protected cost({ rate: { probability }, region }: PlaceItem, view: Viewpoint): Weight {
    const { areaSquareMetres } = region;
    const distanceMetres = view.metresTo(region);
    return {
      value: (probability * areaSquareMetres) / distanceMetres,
      terms: { probability, areaSquareMetres, distanceMetres },
    };
  }
}

export const paidU = definePolicy({
  name: 'paid-u',
  keeps: 'what is often asked for, holds over a large area and is near',
  paper: 'Zheng, Xu and Lee (2002)',
  settings: LOCATION_SETTINGS,
  create: (context, settings) => new PaidU(context, settings),
});
