import { distanceMetres } from '../../../geo/distance.js';
import type { Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { LOCATION_SETTINGS, LocationPolicy, type PlaceItem } from './parts/location-policy.js';
import type { Viewpoint } from './parts/viewpoint.js';

/** Drops the entry whose scope has its centre farthest away in a straight line. */
class Euclidean extends LocationPolicy {
  protected cost({ region }: PlaceItem, { motion }: Viewpoint): Weight {
    const metres = distanceMetres(motion.at, region.centre);
    return { value: -metres, terms: { distanceMetres: metres } };
  }
}

export const euclidean = definePolicy({
  name: 'euclidean',
  keeps: 'what is nearest in a straight line',
  paper: 'Slides on weighted angular distance',
  settings: LOCATION_SETTINGS,
  create: (context, settings) => new Euclidean(context, settings),
});
