import { type Run, ratio, runOf } from '../compare/run.js';
import type { TrialResult } from './job.js';
import type { LabelledConfig, SweepPoint } from './plan.js';
import type { SweepName } from './schema.js';

/** A run, and where it stands in its experiment. */
export interface SweptRun extends Run {
  readonly label: string;
  readonly scheme: string;
  readonly sweep: SweepName;
  readonly queryIntervalMs: number;
  readonly movingIntervalMs: number;
  /** Null if the size was given in bytes. */
  readonly cacheShare: number | null;
  /** Null on a trip, whose answers have their true sizes. */
  readonly dataBytes: number | null;
  readonly minSpeedMetresPerSecond: number;
  readonly maxSpeedMetresPerSecond: number;
  readonly skew: number | null;
}

/** One point of a sweep, with a run for each configuration. */
export interface SweepRow extends SweepPoint {
  readonly runs: readonly SweptRun[];
}

/** There is a result for each seed. A fraction of the database may differ between them, so its mean is given. */
export function sweptRunOf(
  { sweep, setup }: SweepPoint,
  config: LabelledConfig,
  results: readonly TrialResult[],
  isModelled: boolean,
): SweptRun {
  const { policy, label, scheme } = config;
  const cacheBytes = Math.round(results.reduce((sum, result) => sum + result.cacheBytes, 0) / results.length);
  return {
    ...runOf({ policy, prefetch: config.prefetch.length > 0, cacheBytes }, results),
    label,
    scheme,
    sweep,
    queryIntervalMs: setup.queryInterval,
    movingIntervalMs: setup.movingInterval,
    cacheShare: 'fraction' in setup.cacheSize ? setup.cacheSize.fraction : null,
    dataBytes: isModelled ? setup.dataSize : null,
    minSpeedMetresPerSecond: setup.speed[0],
    maxSpeedMetresPerSecond: setup.speed[1],
    skew: isModelled ? setup.skew : null,
  };
}

/** The papers' measure: the first configuration's relative gain in hit ratio over another, averaged over the rows. */
export function meanGain(rows: readonly SweepRow[], other: number): number | undefined {
  const pairs = rows.map(({ runs }) => [runs[0]?.hitRatio ?? 0, runs[other]?.hitRatio ?? 0] as const);
  if (pairs.some(([, theirs]) => theirs === 0)) return undefined;
  return pairs.reduce((sum, [ours, theirs]) => sum + ratio(ours, theirs) - 1, 0) / pairs.length;
}
