import type { Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { type Item, LOCATION_SETTINGS, LocationPolicy } from './location-policy.js';

/** Probability Area (Zheng, Xu and Lee 2002): P·A. */
class Pa extends LocationPolicy {
  protected cost({ rate: { probability }, region: { areaSquareMetres } }: Item): Weight {
    return { value: probability * areaSquareMetres, terms: { probability, areaSquareMetres } };
  }
}

export const pa = definePolicy({
  name: 'pa',
  paper: 'Zheng, Xu and Lee (2002)',
  settings: LOCATION_SETTINGS,
  create: (context, settings) => new Pa(context, settings),
});
