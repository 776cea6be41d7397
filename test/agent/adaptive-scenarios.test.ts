import { expect, test } from 'vitest';
import { runsOf, sizes } from '../lab/files.js';

test('on a first day it leads LRU in a small cache, with and without prefetch, for no more traffic', async () => {
  const options = { policies: ['lru', 'adaptive'], agents: 10, sizes: sizes(2048) };
  const [lru, lruPrefetching, adaptive, prefetching] = await runsOf({ scenario: 'town' }, options);
  expect(adaptive.hitRatio).toBeGreaterThan(lru.hitRatio + 0.02);
  expect(prefetching.hitRatio).toBeGreaterThan(lruPrefetching.hitRatio + 0.02);
  expect(prefetching.bytesFetched).toBeLessThan(1.1 * lruPrefetching.bytesFetched);
});

test('with no routine it all but stops prefetching, and still takes its old settings', async () => {
  const options = {
    policies: ['adaptive'],
    agents: 4,
    sizes: sizes(4096),
    settings: { distance: 0, cost: 0 },
  };
  const [plain, prefetching] = await runsOf({ scenario: 'no-routine' }, options);
  expect(prefetching.bytesPrefetched).toBeLessThan(0.1 * prefetching.bytesAsked);
  expect(prefetching.hitRatio).toBeGreaterThan(plain.hitRatio - 0.01);
});
