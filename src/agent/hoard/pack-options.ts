import { InputError, LimitError } from '../../model/errors.js';
import { DAY_MS } from '../../util/clock.js';
import { DEFAULT_HORIZON_MS, MAX_HORIZON_MS } from '../options.js';
import type { PackOptions } from '../pack-report.js';

const NAMES: readonly string[] = ['forMs', 'check', 'verify', 'maxChosen', 'signal', 'onProgress'];

/** The span to pack for. A misspelt option would give a verdict on another span than was meant, or fetch in a check. */
export function checkedSpan(options: PackOptions, horizonMs: number | undefined): number {
  if (typeof options !== 'object' || options === null)
    throw new InputError('the options of pack are an object such as { forMs }');
  const unknown = Object.keys(options).find((name) => !NAMES.includes(name));
  if (unknown) throw new InputError(`pack has no option "${unknown}"; it takes ${NAMES.join(', ')}`);
  const spanMs = options.forMs ?? (horizonMs || DEFAULT_HORIZON_MS);
  if (typeof spanMs !== 'number') throw new InputError('forMs is a number of milliseconds');
  if (!(spanMs > 0)) throw new InputError('the time to pack for must be more than 0, such as 24h');
  if (spanMs > MAX_HORIZON_MS)
    throw new LimitError(`the time to pack for is over the limit of ${MAX_HORIZON_MS / DAY_MS} days`);
  return spanMs;
}
