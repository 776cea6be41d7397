import type { Weight } from '../../policy.js';
import type { Item } from './location-policy.js';
import { PaidU } from './paid-u.js';
import { MAX_METRES, type View } from './view.js';

/** Directional PAID (Zheng, Xu and Lee 2002): the distance counts δ times for a scope behind the owner. */
export class PaidD extends PaidU {
  private readonly delta = this.context.settings.delta ?? MAX_METRES;

  protected override cost(item: Item, view: View): Weight {
    const { value, terms } = super.cost(item, view);
    const delta = view.isBehind(item.region) ? this.delta : 1;
    return { value: value / delta, terms: Object.assign(terms, { delta }) };
  }
}
