import type { Cell } from '../../formats/csv-output.js';
import { formatBytes } from '../../formats/units.js';
import { REFERENCE_POLICIES } from '../compare/paired.js';
import { type Difference, type Run, ratio } from '../compare/run.js';
import type { ReportTable } from './report.js';

export const MARGIN_NOTE =
  'In "+2.0 ±0.5", the first figure is the lead in points of hit ratio, and ± is half the width of its 95% interval.';

export function points(fraction: number): string {
  return (fraction * 100).toFixed(1);
}

function intervalText({ intervals: { hitRatio } }: Run): string {
  return hitRatio ? `${points(hitRatio.low)}-${points(hitRatio.high)}` : '-';
}

/** In points, with half the width of its interval. */
export function differenceText(difference: Difference | undefined): string {
  if (!difference) return '-';
  const { hitRatio, interval } = difference;
  return `${hitRatio < 0 ? '' : '+'}${points(hitRatio)}${interval ? ` ±${points(interval.high - hitRatio)}` : ''}`;
}

/** The runs for people to read, with those at one size together. */
export function tableOf(runs: readonly Run[]): ReportTable {
  const ordered = runs.toSorted(
    (a, b) => a.cacheBytes - b.cacheBytes || Number(a.prefetch) - Number(b.prefetch),
  );
  const references = REFERENCE_POLICIES.filter((name) => runs.some(({ differences }) => differences?.[name]));
  return {
    header: [
      'cache',
      'policy',
      'prefetch',
      'hit ratio',
      ...(references.length > 0 ? references.map((name) => `vs ${name}`) : ['95% interval']),
      'answered',
      'mean wait',
      'p95',
      'fetched',
      'prefetched',
      'unused',
    ],
    rows: ordered.map((run) => [
      formatBytes(run.cacheBytes),
      run.policy,
      run.prefetch ? 'on' : 'off',
      `${points(run.hitRatio)}%`,
      ...(references.length > 0
        ? references.map((name) => differenceText(run.differences?.[name]))
        : [intervalText(run)]),
      `${points(ratio(run.answered, run.requests))}%`,
      `${run.meanTurnaroundMs.toFixed(1)} ms`,
      `${run.p95TurnaroundMs} ms`,
      formatBytes(run.bytesFetched),
      run.prefetch ? formatBytes(run.bytesPrefetched) : '-',
      run.prefetch ? formatBytes(run.bytesPrefetchedUnused) : '-',
    ]),
  };
}

/** A header and a row for each run, with every plain field and the ends of each interval. */
export function cellsOf(runs: readonly Run[]): Cell[][] {
  const records = runs.map(({ intervals, differences = {}, ...fields }) => {
    const ends = Object.entries(intervals).flatMap(([name, interval]): [string, Cell][] => [
      [`${name}Low`, interval?.low],
      [`${name}High`, interval?.high],
    ]);
    return new Map<string, Cell>([
      ...Object.entries(fields).filter(([, value]) => typeof value !== 'object'),
      ...ends,
      ...Object.entries(differences).flatMap(
        ([name, { hitRatio, interval, trafficRatio }]): [string, Cell][] => [
          [`${name}Difference`, hitRatio],
          [`${name}DifferenceLow`, interval?.low],
          [`${name}DifferenceHigh`, interval?.high],
          [`${name}TrafficRatio`, trafficRatio ?? undefined],
        ],
      ),
    ]);
  });
  const header = [...new Set(records.flatMap((record) => [...record.keys()]))];
  return [header, ...records.map((record) => header.map((name) => record.get(name)))];
}
