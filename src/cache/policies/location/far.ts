import type { Weight } from '../../policy.js';
import { type Item, LocationPolicy } from './location-policy.js';
import { MAX_METRES, type View } from './view.js';

/** Furthest Away Replacement, as Zheng, Xu and Lee (2002) ran it: scopes behind go first, the farthest first. */
export class Far extends LocationPolicy {
  protected cost({ region }: Item, view: View): Weight {
    const distanceMetres = view.metresTo(region);
    const behind = Number(view.isBehind(region));
    return { value: -distanceMetres - behind * MAX_METRES, terms: { distanceMetres, behind } };
  }
}
