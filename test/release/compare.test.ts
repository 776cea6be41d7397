import { expect, test } from 'vitest';
import { define } from '../../src/cli/commands/compare.js';
import { printedBy } from '../support/in-process.js';

// The hit ratios are those of release 90fd484. Equal seeds give equal output, so the release need not run again.
test.each([
  [
    'town --policies lru,adaptive --sizes 4KiB',
    { lru: 0.446, 'lru with prefetch': 0.5935, adaptive: 0.4511, 'adaptive with prefetch': 0.6141 },
  ],
  [
    'paper-day --policies hybrid,semantic --sizes 20%',
    { hybrid: 0.3871, 'hybrid with prefetch': 0.4287, semantic: 0.4059, 'semantic with prefetch': 0.582 },
  ],
  [
    'town --policies adaptive --sizes 20% --online 04:00-05:00 --days 3',
    { 'adaptive with prefetch': 0.2578 },
  ],
  [
    'town --policies adaptive --sizes 20% --horizon 24h --offline 0.3 --prefetch on',
    { 'adaptive with prefetch': 0.4803 },
  ],
])('compare %s keeps its hit ratios within half a point', async (flags, released) => {
  const stdout = await printedBy(define, [...flags.split(' '), '--threads', '1', '--json']);
  const ratios = JSON.parse(stdout).runs.map(({ policy, prefetch, hitRatio }) => [
    prefetch ? `${policy} with prefetch` : policy,
    hitRatio,
  ]);
  // Two digits allow a difference of under 0.005.
  const near = Object.entries(released).map(([name, ratio]) => [name, expect.closeTo(ratio, 2)]);
  expect(Object.fromEntries(ratios)).toEqual(Object.fromEntries(near));
});
