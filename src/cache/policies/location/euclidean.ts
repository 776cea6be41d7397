import { distanceMetres } from '../../../geo/distance.js';
import type { Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { type Item, LOCATION_SETTINGS, LocationPolicy } from './location-policy.js';
import type { Viewpoint } from './viewpoint.js';

/** Drops the entry whose scope has its centre farthest away in a straight line. */
class Euclidean extends LocationPolicy {
  protected cost({ region }: Item, { motion }: Viewpoint): Weight {
    const metres = distanceMetres(motion.at, region.centre);
    return { value: -metres, terms: { distanceMetres: metres } };
  }
}

export const euclidean = definePolicy({
  name: 'euclidean',
  paper: 'Slides on weighted angular distance',
  settings: LOCATION_SETTINGS,
  create: (context, settings) => new Euclidean(context, settings),
});
