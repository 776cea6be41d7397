import type { Tally } from '../simulator/tally.js';
import { ratioInterval } from './interval.js';
import { type Difference, type Run, ratio } from './run.js';

/** The policies that every other is measured against. */
export const REFERENCE_POLICIES = ['lru', 'hybrid'];

/** A run with the samples that it sums. Sample i is the same user, agent or seed in every run of a comparison. */
export interface SampledRun<R extends Run = Run> {
  readonly run: R;
  readonly samples: readonly Tally[];
  /** What the reader knows the policy by. */
  readonly name: string;
  /** Where it ran, such as "4 KiB". Runs at one point had the same requests. */
  readonly point: string;
}

/**
 * The paired difference in hit ratio, Σ(hits − other's hits) / Σ requests. People differ far more from each other
 * than policies do, and taking each sample's difference first cancels that, so the interval is much narrower than
 * either run's own. Given runs at several points, in the same order on both sides, it pools each sample over them.
 */
export function differenceOf(ours: readonly SampledRun[], theirs: readonly SampledRun[]): Difference {
  const total = (runs: readonly SampledRun[], name: 'hits' | 'requests' | 'bytesFetched'): number =>
    runs.reduce((sum, { run }) => sum + run[name], 0);
  const inSample = (runs: readonly SampledRun[], index: number, name: 'hits' | 'requests'): number =>
    runs.reduce((sum, { samples }) => sum + (samples[index]?.stats[name] ?? 0), 0);
  const pairs = (ours[0]?.samples ?? []).map(
    (_, index) =>
      [
        inSample(ours, index, 'hits') - inSample(theirs, index, 'hits'),
        inSample(ours, index, 'requests'),
      ] as const,
  );
  const theirBytes = total(theirs, 'bytesFetched');
  return {
    hitRatio: ratio(total(ours, 'hits') - total(theirs, 'hits'), total(ours, 'requests')),
    interval: ratioInterval(pairs, -Infinity),
    trafficRatio: theirBytes > 0 ? total(ours, 'bytesFetched') / theirBytes : null,
  };
}

/** Each run, with its differences from the reference policies that ran beside it. */
export function withDifferences<R extends Run>(all: readonly SampledRun<R>[]): R[] {
  return all.map((own) => {
    const references = all.filter(
      ({ name, point, run }) =>
        REFERENCE_POLICIES.includes(name) &&
        name !== own.name &&
        point === own.point &&
        run.cacheBytes === own.run.cacheBytes &&
        run.prefetch === own.run.prefetch,
    );
    const differences = references.map((other) => [other.name, differenceOf([own], [other])] as const);
    return { ...own.run, differences: Object.fromEntries(differences) };
  });
}
