// Runs the headline comparisons, and draws them for the docs.
// Usage: node bench/plots.mjs DATA_FOLDER [OUT_FOLDER=docs/images]
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { formatBytes } from '../dist/formats/units.js';
import { linePlotSvg } from '../dist/lab/report/plot.js';
import { BIN } from './agent-process.mjs';

const [data, out = 'docs/images'] = process.argv.slice(2);
if (!data) {
  console.error('Name the folder that has the traces: node bench/plots.mjs DATA_FOLDER');
  process.exit(2);
}

function runsOf(flags) {
  const args = [BIN, 'compare', ...flags.split(' '), '--json'];
  const options = { cwd: resolve(data), stdio: ['ignore', 'pipe', 'inherit'], maxBuffer: 2 ** 28 };
  return JSON.parse(execFileSync(process.execPath, args, options)).runs;
}

function draw(name, plot, runs) {
  const points = runs.map(({ policy, share, cacheBytes, hitRatio, intervals }) => ({
    series: policy,
    x: share ?? cacheBytes,
    y: hitRatio,
    dashed: policy === 'belady',
    ...intervals?.hitRatio,
  }));
  const order = ['adaptive', 'lru', 'hybrid'];
  const common = {
    xLabel: 'Cache size',
    yLabel: 'Hit ratio',
    percent: true,
    logX: true,
    formatX: formatBytes,
  };
  writeFileSync(join(out, `${name}.svg`), linePlotSvg({ ...common, ...plot, order, points }));
  console.table(points, ['series', 'x', 'y']);
}

const WORKDAYS = '--trace workdays-handbook.csv.gz --sizes 2%,5%,10%';
const untitled = runsOf(`${WORKDAYS} --policies adaptive --titles off`);
const workdays = [
  ...runsOf(WORKDAYS),
  ...untitled.map((run) => ({ ...run, policy: 'adaptive, no titles' })),
].map((run) => ({ ...run, share: Number.parseFloat(run.size) }));
draw(
  'workdays',
  {
    title: "Choosing a day's files",
    xLabel: 'Cache, as a share of the tree',
    formatX: (share) => `${share}%`,
  },
  workdays,
);
draw(
  'check-ins',
  { title: "Real people's check-ins, with no prefetch", xLabel: 'Cache size (an answer is 1 KiB)' },
  runsOf(
    '--trace checkins-nyc.csv.gz --users odd --answer-bytes 1024 --sizes 2KiB,4KiB,8KiB,16KiB --prefetch off --policies adaptive,lru,hybrid,w-tinylfu,belady --set referenceExponent=4',
  ),
);
draw(
  'town',
  { title: 'A first day in a modelled town, with prefetch' },
  runsOf('town --seeds 10 --sizes 2KiB,4KiB,8KiB,16KiB --prefetch on --policies adaptive,lru,hybrid'),
);
