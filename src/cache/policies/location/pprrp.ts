import { definePolicy } from '../definition.js';
import {
  PREDICTED_REGION_SETTINGS,
  type PredictedRegion,
  PredictedRegionPolicy,
} from './parts/predicted-region.js';
import type { Region } from './parts/region.js';

/**
 * Prioritized predicted region. A scope in the region is no farther than its radius, so it comes before all
 * those outside, which are measured from its centre.
 */
class Pprrp extends PredictedRegionPolicy {
  protected metresTo(region: Region, predicted: PredictedRegion): number {
    return predicted.meets(region)
      ? Math.min(predicted.radiusMetres, predicted.owner.metresTo(region))
      : predicted.centre.metresTo(region);
  }
}

export const pprrp = definePolicy({
  name: 'pprrp',
  keeps: 'what is often asked for and near, first of all inside a predicted region',
  paper: 'As described by Chavan, Sane and Kekre',
  settings: PREDICTED_REGION_SETTINGS,
  create: (context, settings) => new Pprrp(context, settings),
});
