import { distanceMetres } from '../../../geo/distance.js';
import { networkDistanceMetres } from '../../../geo/scope-geometry.js';
import type { Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { LOCATION_SETTINGS, LocationPolicy, type PlaceItem } from './parts/location-policy.js';
import { MIN_METRES, type Viewpoint } from './parts/viewpoint.js';

/**
 * PINE-CRP (Jane et al. 2008): P·W_d / N_d. A scope that knows no roads counts as the paper's highway, one
 * straight road across it, whose density is its length.
 */
class PineCrp extends LocationPolicy {
  protected cost({ rate: { probability }, region }: PlaceItem, { motion: { at } }: Viewpoint): Weight {
    const { scope, place } = region;
    const isRoad = scope.kind === 'road';
    const density = isRoad ? scope.density : Math.sqrt(region.areaSquareMetres);
    const metres = isRoad ? networkDistanceMetres(scope, place, at) : distanceMetres(at, place);
    const networkMetres = Math.max(MIN_METRES, metres);
    return { value: (probability * density) / networkMetres, terms: { probability, density, networkMetres } };
  }
}

export const pineCrp = definePolicy({
  name: 'pine-crp',
  keeps: 'what is often asked for, among dense roads and near by road',
  paper: 'Jane et al. (2008)',
  settings: LOCATION_SETTINGS,
  create: (context, settings) => new PineCrp(context, settings),
});
