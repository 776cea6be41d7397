import { InputError } from '../../model/errors.js';
import type { PackOptions } from './types.js';

const NAMES: readonly string[] = ['forMs', 'check', 'verify', 'signal', 'onProgress'];

/** A misspelt option would otherwise give a verdict on another span than was meant, or fetch in a check. */
export function checkedOptions(options: PackOptions): PackOptions {
  if (typeof options !== 'object' || options === null)
    throw new InputError('the options of pack are an object such as { forMs }');
  const unknown = Object.keys(options).find((name) => !NAMES.includes(name));
  if (unknown) throw new InputError(`pack has no option "${unknown}"; it takes ${NAMES.join(', ')}`);
  return options;
}
