import { expect, test } from 'vitest';
import { emptyStats } from '../../src/agent/query/result.js';
import { findingsOf, sampledRunOf } from '../../src/lab/compare/variants.js';

/** A run whose users each made 100 requests, and had these hits. */
function run(policy, cacheBytes, hits, bytesFetched = 100, prefetch = true) {
  const samples = hits.map((count) => ({
    stats: { ...emptyStats(), requests: 100, hits: count, bytesFetched },
    turnarounds: new Map(),
  }));
  return sampledRunOf({ policy, prefetch, cacheBytes }, samples);
}

const LRU = [10, 50, 90, 30];
const plus = (...gains) => LRU.map((hits, index) => hits + gains[index]);

test("pairing finds a small lead that the runs' own intervals hide", () => {
  const { runs, verdict } = findingsOf([
    run('lru', 1024, LRU),
    run('adaptive', 1024, plus(2, 3, 4, 3), 110),
    run('belady', 1024, plus(9, 9, 9, 9), 50, false),
  ]);
  const { hitRatio, interval, trafficRatio } = runs[1].differences.lru;
  // The differences 2, 3, 4, 3 have a standard error of 0.408, and t is 3.182.
  expect([hitRatio, interval.low, interval.high].map((value) => value.toFixed(3))).toEqual([
    '0.030',
    '0.017',
    '0.043',
  ]);
  expect(trafficRatio).toBeCloseTo(1.1);
  expect(runs[1].intervals.hitRatio.low).toBeLessThan(runs[0].hitRatio);
  expect(runs[2].differences).toEqual({});
  expect(verdict).toBe(
    'With prefetch, adaptive wins with 48.0% hits at 1 KiB, 3.0 ± 1.3 points above lru, for 1.10 times the traffic ' +
      'of lru. No size is too close to call.',
  );
});

test('the verdict names the sizes that are too close, and those at which the leader loses', () => {
  const gains = [plus(9, 9, 8, 9), plus(1, -1, 2, -1), plus(-2, -2, -3, -2)];
  const { verdict } = findingsOf(
    gains.flatMap((hits, index) => [run('lru', 1024 << index, LRU), run('sieve', 1024 << index, hits)]),
  );
  expect(verdict).toMatch(/sieve wins .* It is too close to call at 2 KiB; lru beats sieve at 4 KiB\.$/);
});

test.each([
  [
    [run('lru', 1024, LRU), run('sieve', 1024, plus(3, -2, 1, -1))],
    /no clear winner.*too close to call at 1 KiB/,
  ],
  [[run('lru', 1024, LRU), run('sieve', 1024, LRU)], /no clear winner/],
  [[run('lru', 1024, [10]), run('sieve', 1024, [90])], /no clear winner.*One sample/],
  [[run('lru', 1024, [0, 0]), run('sieve', 1024, [0, 0])], /^No policy had a hit/],
  [[run('lru', 1024, LRU)], /lru has 45.0% hits.*second policy/],
])('no winner is claimed without evidence (%#)', (runs, expected) => {
  expect(findingsOf(runs).verdict).toMatch(expected);
});
