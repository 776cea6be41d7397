import { expect, test } from 'vitest';
import { randomFor } from '../../src/lab/simulator/random.js';
import { fileWith, runsOf, sizes } from '../lab/files.js';

test('on a first day it leads LRU in a small cache, with and without prefetch, for no more traffic', async () => {
  const options = { policies: ['lru', 'adaptive'], agents: 6, sizes: sizes(2048) };
  const [lru, lruPrefetching, adaptive, prefetching] = await runsOf({ scenario: 'town' }, options);
  expect(adaptive.hitRatio).toBeGreaterThan(lru.hitRatio + 0.02);
  expect(prefetching.hitRatio).toBeGreaterThan(lruPrefetching.hitRatio + 0.02);
  expect(prefetching.bytesFetched).toBeLessThan(1.1 * lruPrefetching.bytesFetched);
});

test('with no routine it all but stops prefetching, and still takes its old setting', async () => {
  const options = {
    policies: ['adaptive'],
    agents: 2,
    sizes: sizes(4096),
    settings: { cost: 0 },
  };
  const [plain, prefetching] = await runsOf({ scenario: 'no-routine' }, options);
  expect(prefetching.bytesPrefetched).toBeLessThan(0.1 * prefetching.bytesAsked);
  expect(prefetching.hitRatio).toBeGreaterThan(plain.hitRatio - 0.01);
});

test('in one town it fetches ahead for that town, and not for another', async () => {
  const rows = ['user,time,venue,category,lat,lon'];
  const random = randomFor('towns');
  const draw = (count) => Math.floor(random() * count);
  // Each day is spent in one of six towns, at five of its eight shops, ten minutes apart.
  for (let day = 0; day < 60; day++) {
    for (let user = 0; user < 2; user++) {
      const town = draw(6);
      const shops = [0, 1, 2, 3, 4, 5, 6, 7];
      for (let stop = 0; stop < 5; stop++) {
        const time = new Date(Date.UTC(2025, 0, 1 + day, 10, 10 * stop)).toISOString();
        const [shop] = shops.splice(draw(shops.length), 1);
        rows.push([user, time, `shop${town}-${shop}`, 'Shop', 40 + town, 10].join());
      }
    }
  }
  const trace = fileWith('towns.csv', rows.join('\n'));
  const options = { policies: ['adaptive'], answerBytes: 1024, sizes: sizes(8192), prefetch: 'on' };
  const [near] = await runsOf({ trace }, options);
  const [blind] = await runsOf({ trace }, { ...options, settings: { distance: 0 } });
  expect(near.hitRatio).toBeGreaterThan(blind.hitRatio + 0.1);
});
