import { percentileMs, sumTallies, type Tally, totalTurnaround } from '../simulator/tally.js';
import { type Interval, ratioInterval } from './interval.js';

export interface RunLabel {
  readonly policy: string;
  readonly prefetch: boolean;
  readonly cacheBytes: number;
}

/** How one run differs from another that had the same requests. */
export interface Difference {
  /** This run's hit ratio less the other's. */
  readonly hitRatio: number;
  /** At 95%, from the samples taken in pairs; null where there is only one. */
  readonly interval: Interval | null;
  /** This run's traffic over the other's; null if the other had none. */
  readonly trafficRatio: number | null;
}

/** One policy at one size, summed over agents and seeds. Turnaround is that of the answered requests. */
export interface Run extends RunLabel {
  readonly requests: number;
  readonly hits: number;
  readonly hitRatio: number;
  readonly answered: number;
  readonly staleAnswers: number;
  readonly bytesAsked: number;
  readonly bytesFetched: number;
  readonly bytesPrefetched: number;
  readonly bytesPrefetchedUnused: number;
  readonly evictions: number;
  readonly meanTurnaroundMs: number;
  readonly p95TurnaroundMs: number;
  /** From each of LRU and Hybrid that ran at the same size, with prefetch switched the same way. */
  readonly differences?: Readonly<Record<string, Difference>>;
  /** At 95%; null where there is only one sample. */
  readonly intervals: {
    readonly hitRatio: Interval | null;
    readonly answeredRatio: Interval | null;
    readonly meanTurnaroundMs: Interval | null;
    readonly bytesFetchedPerRequest: Interval | null;
  };
}

export function ratio(numerator: number, denominator: number): number {
  return denominator === 0 ? 0 : numerator / denominator;
}

/** Each tally is one sample of the intervals: a user, an agent or a seed. */
export function runOf({ policy, prefetch, cacheBytes }: RunLabel, tallies: readonly Tally[]): Run {
  const total = sumTallies(tallies);
  const { stats } = total;
  const perRequest = (name: 'hits' | 'answered' | 'bytesFetched', max = Infinity): Interval | null => {
    const interval = ratioInterval(tallies.map((each) => [each.stats[name], each.stats.requests]));
    return interval && { low: interval.low, high: Math.min(max, interval.high) };
  };
  return {
    policy,
    prefetch,
    cacheBytes,
    requests: stats.requests,
    hits: stats.hits,
    hitRatio: ratio(stats.hits, stats.requests),
    answered: stats.answered,
    staleAnswers: stats.staleAnswers,
    bytesAsked: stats.bytesAsked,
    bytesFetched: stats.bytesFetched,
    bytesPrefetched: stats.bytesPrefetched,
    bytesPrefetchedUnused: stats.bytesPrefetchedUnused,
    evictions: stats.evictions,
    meanTurnaroundMs: ratio(...totalTurnaround(total)),
    p95TurnaroundMs: percentileMs(total, 0.95),
    intervals: {
      hitRatio: perRequest('hits', 1),
      answeredRatio: perRequest('answered', 1),
      meanTurnaroundMs: ratioInterval(tallies.map(totalTurnaround)),
      bytesFetchedPerRequest: perRequest('bytesFetched'),
    },
  };
}
