import { METRES_PER_DEGREE, RADIANS_PER_DEGREE, wrapDegrees } from '../../../geo/distance.js';
import type { Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { LOCATION_SETTINGS, LocationPolicy, type PlaceItem } from './parts/location-policy.js';
import type { Viewpoint } from './parts/viewpoint.js';

/** Drops the entry whose scope has its centre farthest away, going first east or west and then north or south. */
class Manhattan extends LocationPolicy {
  protected cost({ region: { centre } }: PlaceItem, { motion: { at } }: Viewpoint): Weight {
    const northMetres = Math.abs(centre.lat - at.lat) * METRES_PER_DEGREE;
    const eastMetres =
      Math.abs(wrapDegrees(centre.lon - at.lon)) * METRES_PER_DEGREE * Math.cos(at.lat * RADIANS_PER_DEGREE);
    return { value: -northMetres - eastMetres, terms: { northMetres, eastMetres } };
  }
}

export const manhattan = definePolicy({
  name: 'manhattan',
  keeps: 'what is often asked for and near by a weighted distance along the axes',
  paper: 'Slides on weighted angular distance',
  settings: LOCATION_SETTINGS,
  create: (context, settings) => new Manhattan(context, settings),
});
