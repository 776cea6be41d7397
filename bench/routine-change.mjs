// Hit ratio by day, before and after a change of routine. Usage: node bench/routine-change.mjs [PLOT.svg]
import { writeFileSync } from 'node:fs';
import { formatTable, print } from '../dist/cli/print.js';
import { ratioInterval } from '../dist/lab/compare/interval.js';
import { linePlotSvg } from '../dist/lab/report/plot.js';
import { importTs } from './support/import-ts.mjs';

const { liveThroughChange } = await importTs(new URL('./support/routine-change.ts', import.meta.url));

const PEOPLE = 20;
const daysBefore = 14;
const daysAfter = 28;
const byProfile = { policy: 'semantic', prefetch: ['needs'] };
const AGENTS = {
  learning: { ...byProfile, learn: true },
  'fixed profile': byProfile,
  adaptive: {},
  'adaptive, learning': { learn: true },
};
const SPANS = {
  before: [-7, 0],
  'days 1-3': [0, 3],
  'days 4-7': [3, 7],
  'week 2': [7, 14],
  'week 4': [21, 28],
};

const sum = (days, field) => days.reduce((total, day) => total + day[field], 0);
const points = [];
const rows = [];
for (const [series, agent] of Object.entries(AGENTS)) {
  const people = [];
  for (let person = 0; person < PEOPLE; person++) {
    people.push(await liveThroughChange({ seed: `person ${person}`, daysBefore, daysAfter, agent }));
  }
  const during = (from, to) => people.map((days) => days.slice(daysBefore + from, daysBefore + to));
  const ratio = (span, field = 'hits') => sum(span.flat(), field) / sum(span.flat(), 'requests');
  for (let day = -daysBefore; day < daysAfter && !(agent.learn && !agent.policy); day++) {
    const span = during(day, day + 1);
    const interval = ratioInterval(span.map(([{ hits, requests }]) => [hits, requests]));
    points.push({ series, x: day, y: ratio(span), ...interval, dashed: !agent.policy });
  }
  const hitRatios = Object.values(SPANS).map((span) => ratio(during(...span)).toFixed(3));
  rows.push([series, ...hitRatios, ratio(during(...SPANS['week 4']), 'prefetches').toFixed(2)]);
}
print(formatTable(['agent', ...Object.keys(SPANS), 'prefetches a request, week 4'], rows));

if (process.argv[2]) {
  const labels = {
    title: 'Hit ratio through a change of routine',
    xLabel: 'Days since the change',
    yLabel: 'Hit ratio',
  };
  writeFileSync(process.argv[2], linePlotSvg({ ...labels, points, percent: true, highest: 1 }));
}
