import type { Answer } from '../../../model/answer.js';
import type { Entry } from '../../entry.js';
import { definePolicy } from '../definition.js';
import { PItem } from './p-i.js';
import type { PlacedEntry } from './parts/location-policy.js';
import { LOCATION_SETTINGS } from './parts/location-policy.js';
import { valueKeyOf } from './parts/value-key.js';

/** P_V (Zheng, Xu and Lee 2002): the access probability of one value of an item, that of one scope. */
class PValue extends PItem {
  override added(entry: Entry<PlacedEntry>, now: number): void {
    super.added(entry, now);
    if (entry.references > 0) this.rates.access(entry.state.rate, now);
  }

  /** Which value a query was for shows only in its answer. */
  override recall(): void {}

  protected override rateKeyOf(answer: Answer): string {
    return valueKeyOf(answer);
  }
}

export const pValue = definePolicy({
  name: 'p-v',
  keeps: 'the single answers that are used most often',
  paper: 'Zheng, Xu and Lee (2002)',
  settings: LOCATION_SETTINGS,
  create: (context, settings) => new PValue(context, settings),
});
