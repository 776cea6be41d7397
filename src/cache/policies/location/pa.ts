import type { Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { LOCATION_SETTINGS, LocationPolicy, type PlaceItem } from './parts/location-policy.js';

/** Probability Area (Zheng, Xu and Lee 2002): P·A. */
class Pa extends LocationPolicy {
  protected cost({ rate: { probability }, region: { areaSquareMetres } }: PlaceItem): Weight {
    return { value: probability * areaSquareMetres, terms: { probability, areaSquareMetres } };
  }
}

export const pa = definePolicy({
  name: 'pa',
  keeps: 'what is often asked for and holds over a large area',
  paper: 'Zheng, Xu and Lee (2002)',
  settings: LOCATION_SETTINGS,
  create: (context, settings) => new Pa(context, settings),
});
