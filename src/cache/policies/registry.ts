import { InputError } from '../../model/errors.js';
import { didYouMean } from '../../util/text.js';
import type { PolicyFactory } from '../policy.js';
import { Adaptive } from './adaptive/index.js';
import { BASELINES } from './baselines.js';
import { LOCATION_POLICIES } from './location/index.js';
import { Lru } from './lru.js';
import { Semantic } from './semantic.js';

const POLICIES: Readonly<Record<string, PolicyFactory>> = {
  adaptive: (context) => new Adaptive(context),
  semantic: (context) => new Semantic(context),
  lru: () => new Lru(),
  ...BASELINES,
  ...LOCATION_POLICIES,
};

export const DEFAULT_POLICY = 'adaptive';
export const POLICY_NAMES: readonly string[] = Object.keys(POLICIES);

export function policyNamed(name: string): PolicyFactory {
  if (Object.hasOwn(POLICIES, name)) return POLICIES[name] as PolicyFactory;
  const hint = didYouMean(name, POLICY_NAMES) || `; choose from ${POLICY_NAMES.join(', ')}`;
  throw new InputError(`there is no policy "${name}"${hint}`);
}
