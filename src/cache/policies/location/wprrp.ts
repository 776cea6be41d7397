import { definePolicy } from '../definition.js';
import {
  PREDICTED_REGION_SETTINGS,
  type PredictedRegion,
  PredictedRegionPolicy,
} from './parts/predicted-region.js';
import type { Region } from './parts/region.js';

/** Weighted predicted region. Distance counts once in the region ahead, twice in it behind, then 3 and 4 outside. */
class Wprrp extends PredictedRegionPolicy {
  protected metresTo(region: Region, predicted: PredictedRegion): number {
    const { owner } = predicted;
    const weight = (predicted.meets(region) ? 1 : 3) + Number(owner.isBehind(region));
    return weight * owner.metresTo(region);
  }
}

export const wprrp = definePolicy({
  name: 'wprrp',
  keeps: 'what is often asked for and near, weighted by its place in a predicted region',
  paper: 'As described by Jane et al. (2008)',
  settings: PREDICTED_REGION_SETTINGS,
  create: (context, settings) => new Wprrp(context, settings),
});
