import { InputError } from '../../model/errors.js';
import { didYouMean } from '../../util/text.js';
import type { PolicyFactory } from '../policy.js';
import { adaptive } from './adaptive/index.js';
import type { PolicyDefinition } from './definition.js';
import { gdsf } from './gdsf.js';
import { hybrid } from './hybrid.js';
import { lfu } from './lfu.js';
import { LOCATION_POLICIES } from './location/index.js';
import { lru } from './lru.js';
import { s3Fifo } from './s3-fifo.js';
import { semantic } from './semantic.js';
import { sieve } from './sieve.js';
import { wTinyLfu } from './w-tinylfu.js';

export const POLICIES: readonly PolicyDefinition[] = [
  adaptive,
  semantic,
  lru,
  hybrid,
  lfu,
  gdsf,
  wTinyLfu,
  s3Fifo,
  sieve,
  ...LOCATION_POLICIES,
];

export const DEFAULT_POLICY = adaptive.name;
export const POLICY_NAMES: readonly string[] = POLICIES.map(({ name }) => name);
const SETTING_NAMES = [...new Set(POLICIES.flatMap(({ settings }) => Object.keys(settings)))];

export function policyNamed(name: string): PolicyFactory {
  const found = POLICIES.find((policy) => policy.name === name);
  if (found) return found.create;
  const hint = didYouMean(name, POLICY_NAMES) || `; choose from ${POLICY_NAMES.join(', ')}`;
  throw new InputError(`there is no policy "${name}"${hint}`);
}

export function isBaseline(name: string): boolean {
  return POLICIES.some((policy) => policy.name === name && policy.isBaseline);
}

/** A sentence on what a built-in policy is. */
export function describePolicy(name: string): string | undefined {
  const found = POLICIES.find((policy) => policy.name === name);
  return found && `${name} keeps ${found.keeps}.`;
}

/** Why a name given to `--set` is refused, if it is. */
export function settingProblem(name: string): string | undefined {
  if (SETTING_NAMES.includes(name)) return undefined;
  return `no policy has a setting "${name}"${didYouMean(name, SETTING_NAMES)}\n${describeSettings()}`;
}

/** A line for each policy that has settings, with their defaults. */
function describeSettings(): string {
  const lines = POLICIES.flatMap(({ name, paper, settings }) => {
    const pairs = Object.entries(settings).map(
      ([setting, value]) => `${setting}=${Number(value.toPrecision(4))}`,
    );
    return pairs.length === 0 ? [] : `  ${name}${paper ? `, ${paper}` : ''}: ${pairs.join(' ')}`;
  });
  return ['The settings and their defaults:', ...lines].join('\n');
}
