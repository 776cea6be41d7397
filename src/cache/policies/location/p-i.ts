import type { Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { LOCATION_SETTINGS, LocationPolicy, type PlaceItem } from './parts/location-policy.js';

/** P_I (Zheng, Xu and Lee 2002): the access probability of the item, wherever it was asked for. */
export class PItem extends LocationPolicy {
  protected override readonly needsRegion = false;

  protected cost({ rate: { probability } }: PlaceItem): Weight {
    return { value: probability, terms: { probability } };
  }
}

export const pItem = definePolicy({
  name: 'p-i',
  keeps: 'the answers to the questions that are asked most often',
  paper: 'Zheng, Xu and Lee (2002)',
  settings: LOCATION_SETTINGS,
  create: (context, settings) => new PItem(context, settings),
});
