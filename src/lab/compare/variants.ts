import { policyNamed } from '../../cache/policies/registry.js';
import { formatBytes } from '../../formats/units.js';
import { InputError } from '../../model/errors.js';
import { didYouMean } from '../../util/text.js';
import { curvesOf } from '../report/curves.js';
import type { Report } from '../report/report.js';
import { isPolicyModule } from '../simulator/policy-module.js';
import { BELADY, type Variant } from '../simulator/simulated-user.js';
import type { Tally } from '../simulator/tally.js';
import type { CacheSize, CompareOptions } from './options.js';
import { type SampledRun, withDifferences } from './paired.js';
import { runOf } from './run.js';
import { verdictOf } from './verdict.js';

export const DEFAULT_POLICIES = ['lru', 'hybrid', 'semantic', 'adaptive', BELADY];

export function checkPolicy(name: string): string {
  if (name === BELADY || isPolicyModule(name)) return name;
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
  defaultBudget?: number,
): Variant[] {
  const { prefetchers, settings: policySettings, learn, online } = options;
  // A link that is up for a few hours a day serves almost nothing on demand, so by default all runs then prefetch.
  const { policies = DEFAULT_POLICIES.filter((name) => !online || name !== BELADY) } = options;
  const mode = options.prefetch ?? ((options.budget ?? prefetchers ?? online) === undefined ? 'both' : 'on');
  const isAllowanceOnly = online !== undefined && options.budget === undefined;
  const modes = mode === 'both' ? [false, true] : [mode === 'on'];
  return [...new Set(policies)].flatMap((policy) =>
    (checkPolicy(policy) === BELADY ? [false] : modes).flatMap((on) =>
      sizesBytes.map((cacheBytes) => ({
        policy,
        prefetch: on && (prefetchers ?? true),
        cacheBytes,
        policySettings,
        budget: isAllowanceOnly ? 0 : (options.budget ?? defaultBudget),
        allowanceBytesPerDay: isAllowanceOnly ? cacheBytes : undefined,
        learn,
        explainsDepartures: false,
        horizonMs: on ? options.horizonMs : undefined,
      })),
    ),
  );
}

export function sampledRunOf(variant: Variant, samples: readonly Tally[]): SampledRun {
  const run = runOf({ ...variant, prefetch: variant.prefetch !== false }, samples);
  return { run, samples, name: variant.policy, point: formatBytes(variant.cacheBytes) };
}

/** The part of a report that a scenario and a trace have in common. */
export function findingsOf(sampled: readonly SampledRun[]): Pick<Report, 'verdict' | 'runs' | 'sections'> {
  const runs = withDifferences(sampled);
  return { verdict: verdictOf(sampled, 'size'), runs, sections: curvesOf(runs) };
}
