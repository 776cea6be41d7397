import { formatBytes } from '../../formats/units.js';
import type { Interval } from '../compare/interval.js';
import { REFERENCE_POLICIES } from '../compare/paired.js';
import { type Run, ratio } from '../compare/run.js';
import { BELADY } from '../simulator/simulated-user.js';
import type { LinePlot } from './plot.js';
import type { Section } from './report.js';

interface Measure extends Pick<LinePlot, 'yLabel' | 'percent'> {
  readonly heading: string;
  readonly text: string;
  /** Undefined leaves the run out. */
  pointOf(run: Run): ({ readonly y: number } & Partial<Interval>) | undefined;
}

const HIT_RATIO: Measure = {
  heading: 'Hit ratio',
  text: "The share of requests answered from the agent's own cache. Higher is better.",
  yLabel: 'Hit ratio',
  percent: true,
  pointOf: (run) => ({ y: run.hitRatio, ...run.intervals.hitRatio }),
};

const ANSWERED: Measure = {
  heading: 'Answered',
  text: 'The share of requests that got an answer from anywhere. The rest found nobody in reach.',
  yLabel: 'Answered',
  percent: true,
  pointOf: (run) => ({ y: ratio(run.answered, run.requests), ...run.intervals.answeredRatio }),
};

const TURNAROUND: Measure = {
  heading: 'Turnaround',
  text: 'The mean time from a request to its answer. Lower is better.',
  yLabel: 'Milliseconds',
  pointOf: (run) => ({ y: run.meanTurnaroundMs, ...run.intervals.meanTurnaroundMs }),
};

const TRAFFIC: Measure = {
  heading: 'Traffic',
  text: 'Everything fetched, prefetches included, for each request. Lower is better.',
  yLabel: 'Bytes a request',
  pointOf: (run) => ({ y: ratio(run.bytesFetched, run.requests), ...run.intervals.bytesFetchedPerRequest }),
};

/** Belady is left out: its lead would flatten every other line. */
function differenceFrom(reference: string): Measure {
  return {
    heading: `Difference from ${reference}`,
    text: `Hit ratio less that of ${reference} on the same requests, with its 95% interval. Where a band covers 0, it is too close to call.`,
    yLabel: 'Points of hit ratio',
    pointOf({ policy, differences }) {
      const difference = policy === BELADY ? undefined : differences?.[reference];
      if (!difference) return undefined;
      const { hitRatio, interval } = difference;
      return { y: 100 * hitRatio, ...(interval && { low: 100 * interval.low, high: 100 * interval.high }) };
    },
  };
}

/** Each measure against cache size: on demand and with prefetch, side by side on one scale. */
export function curvesOf(runs: readonly Run[]): Section[] {
  const allAnswered = runs.every((run) => run.answered === run.requests);
  return [
    HIT_RATIO,
    ...REFERENCE_POLICIES.map(differenceFrom),
    ...(allAnswered ? [] : [ANSWERED]),
    TURNAROUND,
    TRAFFIC,
  ]
    .filter((measure) => runs.some(measure.pointOf))
    .map((measure) => ({ heading: measure.heading, text: measure.text, figures: () => draw(measure, runs) }));
}

async function draw({ yLabel, percent, pointOf }: Measure, runs: readonly Run[]): Promise<string[]> {
  const { linePlot } = await import('./plot.js');
  const order = [...new Set(runs.map((run) => run.policy))];
  const all = runs.flatMap((run) => {
    const value = pointOf(run);
    const { policy, prefetch, cacheBytes } = run;
    return value ? [{ series: policy, x: cacheBytes, dashed: policy === BELADY, prefetch, ...value }] : [];
  });
  const lowest = Math.min(...all.map(({ y, low }) => low ?? y));
  const highest = Math.max(...all.map(({ y, high }) => high ?? y));
  const common = {
    xLabel: 'Cache size',
    yLabel,
    percent,
    logX: true,
    formatX: formatBytes,
    order,
    lowest,
    highest,
  };
  return [false, true].flatMap((prefetch) => {
    const points = all.filter((point) => point.prefetch === prefetch);
    return points.length > 0
      ? linePlot({ ...common, title: prefetch ? 'With prefetch' : 'On demand', points })
      : [];
  });
}
