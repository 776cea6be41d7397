import { formatBytes } from '../../formats/units.js';
import { type Run, ratio } from '../compare/run.js';
import type { Section } from './report.js';

interface Measure {
  readonly heading: string;
  readonly text: string;
  readonly yLabel: string;
  readonly interval: keyof Run['intervals'];
  readonly percent?: boolean;
  value(run: Run): number;
}

const MEASURES: readonly Measure[] = [
  {
    heading: 'Hit ratio',
    text: "The share of requests answered from the agent's own cache. Higher is better.",
    yLabel: 'Hit ratio',
    interval: 'hitRatio',
    percent: true,
    value: (run) => run.hitRatio,
  },
  {
    heading: 'Answered',
    text: 'The share of requests that got an answer from anywhere. The rest found nobody in reach.',
    yLabel: 'Answered',
    interval: 'answeredRatio',
    percent: true,
    value: (run) => ratio(run.answered, run.requests),
  },
  {
    heading: 'Turnaround',
    text: 'The mean time from a request to its answer. Lower is better.',
    yLabel: 'Milliseconds',
    interval: 'meanTurnaroundMs',
    value: (run) => run.meanTurnaroundMs,
  },
  {
    heading: 'Traffic',
    text: 'Everything fetched, prefetches included, for each request. Lower is better.',
    yLabel: 'Bytes a request',
    interval: 'bytesFetchedPerRequest',
    value: (run) => ratio(run.bytesFetched, run.requests),
  },
];

/** Each measure against cache size: on demand and with prefetch, side by side on one scale. */
export function curvesOf(runs: readonly Run[]): Section[] {
  const allAnswered = runs.every((run) => run.answered === run.requests);
  return MEASURES.filter(({ interval }) => interval !== 'answeredRatio' || !allAnswered).map((measure) => ({
    heading: measure.heading,
    text: measure.text,
    figures: () => draw(measure, runs),
  }));
}

async function draw({ yLabel, percent, interval, value }: Measure, runs: readonly Run[]): Promise<string[]> {
  const { linePlot } = await import('./plot.js');
  const order = [...new Set(runs.map((run) => run.policy))];
  const highest = Math.max(...runs.map((run) => run.intervals[interval]?.high ?? value(run)));
  return [false, true].flatMap((prefetch) => {
    const points = runs
      .filter((run) => run.prefetch === prefetch)
      .map((run) => ({
        series: run.policy,
        x: run.cacheBytes,
        y: value(run),
        ...run.intervals[interval],
        dashed: run.policy === 'belady',
      }));
    const title = prefetch ? 'With prefetch' : 'On demand';
    if (points.length === 0) return [];
    return linePlot({
      title,
      xLabel: 'Cache size',
      yLabel,
      points,
      percent,
      logX: true,
      formatX: formatBytes,
      order,
      highest,
    });
  });
}
