import { policyNamed } from '../../cache/policies/registry.js';
import { InputError } from '../../model/errors.js';
import { didYouMean } from '../../util/text.js';
import { BELADY, type Variant } from '../simulator/simulated-user.js';
import type { Tally } from '../simulator/tally.js';
import type { CacheSize, CompareOptions } from './options.js';
import { type Run, runOf } from './run.js';

export const DEFAULT_POLICIES = ['lru', 'hybrid', 'semantic', 'adaptive', BELADY];

export function checkPolicy(name: string): string {
  if (name === BELADY) return name;
  const hint = didYouMean(name, [BELADY]);
  if (hint) throw new InputError(`there is no policy "${name}"${hint}`);
  policyNamed(name);
  return name;
}

/** `workingSetBytes` is what a fraction is a fraction of. Sizes that come to the same bytes are run once. */
export function bytesOf(sizes: readonly CacheSize[], workingSetBytes: number): number[] {
  return [
    ...new Set(
      sizes.map((size) =>
        'bytes' in size ? size.bytes : Math.max(1, Math.round(size.fraction * workingSetBytes)),
      ),
    ),
  ];
}

/** Every policy at every size, without and then with prefetch. Belady bounds fetching on demand, so it never prefetches. */
export function variantsOf(
  options: CompareOptions,
  sizesBytes: readonly number[],
  budget = options.budget,
): Variant[] {
  const { policies = DEFAULT_POLICIES, prefetchers, settings: policySettings, learn } = options;
  const mode = options.prefetch ?? ((options.budget ?? prefetchers) === undefined ? 'both' : 'on');
  const modes = mode === 'both' ? [false, true] : [mode === 'on'];
  return [...new Set(policies)].flatMap((policy) =>
    (checkPolicy(policy) === BELADY ? [false] : modes).flatMap((on) =>
      sizesBytes.map((cacheBytes) => ({
        policy,
        prefetch: on && (prefetchers ?? true),
        cacheBytes,
        policySettings,
        budget,
        learn,
      })),
    ),
  );
}

export function runOfVariant(variant: Variant, samples: readonly Tally[]): Run {
  return runOf({ ...variant, prefetch: variant.prefetch !== false }, samples);
}
