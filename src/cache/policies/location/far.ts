import type { Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { LOCATION_SETTINGS, LocationPolicy, type PlaceItem } from './parts/location-policy.js';
import { MAX_METRES, type Viewpoint } from './parts/viewpoint.js';

/** Furthest Away Replacement, as Zheng, Xu and Lee (2002) ran it: scopes behind go first, the farthest first. */
class Far extends LocationPolicy {
  protected cost({ region }: PlaceItem, view: Viewpoint): Weight {
    const distanceMetres = view.metresTo(region);
    const behind = Number(view.isBehind(region));
    return { value: -distanceMetres - behind * MAX_METRES, terms: { distanceMetres, behind } };
  }
}

export const far = definePolicy({
  name: 'far',
  keeps: 'what lies ahead and near',
  paper: 'Zheng, Xu and Lee (2002)',
  settings: LOCATION_SETTINGS,
  create: (context, settings) => new Far(context, settings),
});
