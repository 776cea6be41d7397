// Plots hit ratios from the odd-numbered people of a check-in trace, whom nothing was tuned on.
// Usage: node bench/headline.mjs CHECKINS.csv.gz PLOT.svg
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { formatBytes } from '../dist/formats/units.js';
import { compare } from '../dist/lab/compare/compare.js';
import { linePlotSvg } from '../dist/lab/report/plot.js';

const [trace, file] = process.argv.slice(2);
if (!file) {
  console.error('Name a trace and a plot: node bench/headline.mjs CHECKINS.csv.gz PLOT.svg');
  process.exit(2);
}
const order = ['adaptive + prefetch', 'adaptive', 'w-tinylfu + prefetch', 'lru + prefetch', 'lru', 'belady'];
const { runs } = await compare(
  { trace },
  {
    users: 'odd',
    policies: ['adaptive', 'w-tinylfu', 'lru', 'belady'],
    sizes: [2048, 4096, 8192, 16_384].map((bytes) => ({ bytes })),
    answerBytes: 1024,
    prefetch: 'both',
    budget: 0.25,
    seed: '1',
    settings: {},
    threads: availableParallelism(),
  },
);
const points = runs
  .map(({ policy, prefetch, cacheBytes, hitRatio, intervals }) => ({
    series: prefetch ? `${policy} + prefetch` : policy,
    x: cacheBytes,
    y: hitRatio,
    dashed: policy === 'belady',
    ...intervals.hitRatio,
  }))
  .filter(({ series }) => order.includes(series));
const plot = {
  title: "Hit ratio on real people's check-ins",
  xLabel: 'Cache size (an answer is 1 KiB)',
  yLabel: 'Hit ratio',
  percent: true,
  logX: true,
  formatX: formatBytes,
};
writeFileSync(file, linePlotSvg({ ...plot, order, points }));
