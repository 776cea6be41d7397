import { type Run, ratio, runOf } from '../compare/run.js';
import type { Outcome } from './job.js';
import type { Case, Labelled } from './plan.js';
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

/** One case, with a run for each contender. */
export interface Row extends Case {
  readonly runs: readonly SweptRun[];
}

/** There is an outcome for each seed. A share of the database may differ between them, so its mean is given. */
export function sweptRunOf(
  { sweep, setup }: Case,
  contender: Labelled,
  outcomes: readonly Outcome[],
  isModelled: boolean,
): SweptRun {
  const { policy, label, scheme } = contender;
  const cacheBytes = Math.round(
    outcomes.reduce((sum, outcome) => sum + outcome.cacheBytes, 0) / outcomes.length,
  );
  return {
    ...runOf({ policy, prefetch: contender.prefetch.length > 0, cacheBytes }, outcomes),
    label,
    scheme,
    sweep,
    queryIntervalMs: setup.queryInterval,
    movingIntervalMs: setup.movingInterval,
    cacheShare: 'share' in setup.cacheSize ? setup.cacheSize.share : null,
    dataBytes: isModelled ? setup.dataSize : null,
    minSpeedMetresPerSecond: setup.speed[0],
    maxSpeedMetresPerSecond: setup.speed[1],
    skew: isModelled ? setup.skew : null,
  };
}

/** The papers' measure: the first contender's relative gain in hit ratio over another, averaged over the rows. */
export function meanGain(rows: readonly Row[], other: number): number | undefined {
  const pairs = rows.map(({ runs }) => [runs[0]?.hitRatio ?? 0, runs[other]?.hitRatio ?? 0] as const);
  if (pairs.some(([, theirs]) => theirs === 0)) return undefined;
  return pairs.reduce((sum, [ours, theirs]) => sum + ratio(ours, theirs) - 1, 0) / pairs.length;
}
