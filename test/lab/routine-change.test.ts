import { expect, it } from 'vitest';
import { liveThroughChange } from '../../bench/support/routine-change.js';

const live = (learn) =>
  liveThroughChange({
    seed: 'test',
    daysBefore: 7,
    daysAfter: 21,
    agent: { policy: 'semantic', prefetch: ['needs'], learn },
  });
const hitRatio = (days) =>
  days.reduce((sum, { hits }) => sum + hits, 0) / days.reduce((sum, { requests }) => sum + requests, 0);

it('a learning agent recovers from a change of routine, and a fixed profile does not', async () => {
  const [learning, fixed] = [await live(true), await live(false)];
  expect(learning.map(({ requests }) => requests)).toEqual(fixed.map(({ requests }) => requests));
  const before = hitRatio(fixed.slice(0, 7));
  expect(before).toBeGreaterThan(0.8);
  expect(hitRatio(learning.slice(0, 7))).toBeGreaterThan(before - 0.03);
  expect(hitRatio(learning.slice(7, 9))).toBeLessThan(0.5);
  expect(hitRatio(learning.slice(-7))).toBeGreaterThan(before - 0.15);
  expect(hitRatio(fixed.slice(-7))).toBeLessThan(before - 0.4);
  expect(await live(true)).toEqual(learning);
});
