import type { PolicyFactory } from '../../cache/policy.js';
import { InputError } from '../../model/errors.js';

const REQUIRED_METHODS = ['added', 'touched', 'removed', 'victim'] as const;

/** Finds a missing method at the start, and not days later when the cache first fills. */
export function checkedPolicy(factory: PolicyFactory): PolicyFactory {
  return (context) => {
    const policy = factory(context);
    const missing = REQUIRED_METHODS.filter((name) => typeof policy?.[name] !== 'function');
    if (missing.length === 0) return policy;
    throw new InputError(`the option "policy" is wrong: what it makes has no ${missing.join(', ')}`);
  };
}
