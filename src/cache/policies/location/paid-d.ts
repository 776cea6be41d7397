import type { Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { PaidU } from './paid-u.js';
import type { PlaceItem } from './parts/location-policy.js';
import { LOCATION_SETTINGS } from './parts/location-policy.js';
import { MAX_METRES, type Viewpoint } from './parts/viewpoint.js';

/** The paper sets δ to "the longest distance in the system", here half way round the Earth. */
const DEFAULTS = { ...LOCATION_SETTINGS, delta: MAX_METRES };

/** Directional PAID (Zheng, Xu and Lee 2002): the distance counts δ times for a scope behind the owner. */
class PaidD extends PaidU<typeof DEFAULTS> {
  protected override cost(item: PlaceItem, view: Viewpoint): Weight {
    const { value, terms } = super.cost(item, view);
    const delta = view.isBehind(item.region) ? this.settings.delta : 1;
    return { value: value / delta, terms: Object.assign(terms, { delta }) };
  }
}

export const paidD = definePolicy({
  name: 'paid-d',
  keeps: 'what is often asked for, holds over a large area, and is near and ahead',
  paper: 'Zheng, Xu and Lee (2002)',
  settings: DEFAULTS,
  create: (context, settings) => new PaidD(context, settings),
});
