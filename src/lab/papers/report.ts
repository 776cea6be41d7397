import { formatBytes } from '../../formats/units.js';
import { ratio } from '../compare/run.js';
import type { LinePlot } from '../report/plot.js';
import type { ReportTable, Section } from '../report/report.js';
import { meanGain, type SweepRow, type SweptRun } from './results.js';
import { AXES } from './sweeps.js';

const percent = (fraction: number): string => `${(100 * fraction).toFixed(1)}%`;

function bySweep(rows: readonly SweepRow[]): (readonly [SweepRow, ...SweepRow[]])[] {
  const sweeps = [...new Set(rows.map(({ sweep }) => sweep))];
  return sweeps.map((name) => rows.filter(({ sweep }) => sweep === name) as [SweepRow, ...SweepRow[]]);
}

function gainText(rows: readonly SweepRow[], other: number): string {
  const gain = meanGain(rows, other);
  return gain === undefined ? '-' : `${gain < 0 ? '' : '+'}${percent(gain)}`;
}

/** Hit ratios, a column for each configuration, and under each sweep the first one's mean gain over the others. */
export function sweepTableOf(rows: readonly SweepRow[]): ReportTable {
  const labels = rows[0]?.runs.map(({ label }) => label) ?? [];
  return {
    header: ['hit ratio at', ...labels],
    rows: bySweep(rows).flatMap((swept) => {
      const axis = AXES[swept[0].sweep];
      const gains = [
        `  gain of ${labels[0]}`,
        ...labels.map((_, other) => (other === 0 ? '-' : gainText(swept, other))),
      ];
      return [
        ...swept.map(({ setup, runs }) => [
          `${axis.title} ${axis.text(setup)}`,
          ...runs.map(({ hitRatio }) => percent(hitRatio)),
        ]),
        ...(labels.length > 1 ? [gains] : []),
      ];
    }),
  };
}

export function sectionsOf(rows: readonly SweepRow[]): Section[] {
  const sweeps = bySweep(rows).filter((swept) => swept.length > 1);
  if (sweeps.length === 0) return [];
  const hits = sweeps.map((swept) =>
    plot(swept, 'Hit ratio', true, ({ hitRatio, intervals }) => ({ y: hitRatio, ...intervals.hitRatio })),
  );
  const sections: Section[] = [{ heading: 'Hit ratio', figures: drawn(hits) }];
  if (!rows[0]?.runs.some(({ prefetch }) => prefetch)) return sections;
  const traffic = sweeps.map((swept) =>
    plot(swept, 'Bytes a request', false, ({ bytesFetched, requests, intervals }) => ({
      y: ratio(bytesFetched, requests),
      ...intervals.bytesFetchedPerRequest,
    })),
  );
  return [
    ...sections,
    { heading: 'Traffic', text: 'All that was fetched, prefetches included.', figures: drawn(traffic) },
  ];
}

function drawn(plots: readonly LinePlot[]): Section['figures'] {
  return async () => plots.map((await import('../report/plot.js')).linePlot);
}

function plot(
  rows: readonly [SweepRow, ...SweepRow[]],
  yLabel: string,
  isShare: boolean,
  measure: (run: SweptRun) => { y: number; low?: number; high?: number },
): LinePlot {
  const axis = AXES[rows[0].sweep];
  const points = rows.flatMap(({ setup, runs }) =>
    runs.map((run) => ({
      series: run.label,
      x: axis.x(setup, run.cacheBytes),
      dashed: run.prefetch,
      ...measure(run),
    })),
  );
  return {
    title: `${yLabel} against ${axis.title}`,
    xLabel: axis.unit === 'bytes' ? axis.title : `${axis.title} (${axis.unit})`,
    yLabel,
    points,
    percent: isShare,
    logX: axis.logarithmic,
    formatX: axis.unit === 'bytes' ? formatBytes : (x) => String(Number(x.toPrecision(3))),
  };
}
