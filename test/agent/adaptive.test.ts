import { expect, test } from 'vitest';
import { HOUR_MS } from '../../src/util/clock.js';
import { world } from './world.js';

/** Plays a daily round of [hour, name] and returns the hit ratio of the last five days. */
async function live(days, round, options, { ttlMs = Infinity, outage = undefined } = {}) {
  const { agent, network, until, ask } = await world(options);
  network.ttlMs = ttlMs;
  const steps = round.map(([hour, name]) => [hour, () => ask(name).catch(() => {})]);
  if (outage) steps.push([outage[0], () => network.setUp(false)], [outage[1], () => network.setUp(true)]);
  for (let day = 0; day < days; day++) {
    if (day === days - 5) agent.resetStats();
    for (const [hour, step] of steps.toSorted((a, b) => a[0] - b[0])) {
      await until(day * 24 + hour);
      await step();
    }
  }
  return agent.stats.hits / agent.stats.requests;
}

const ROUND = [7, 9, 12, 15, 18, 21].map((hour) => [hour, `at${hour}`]);

test('with no profile it learns a daily round that is longer than the cache', async () => {
  expect(await live(15, ROUND, { policy: 'lru', prefetch: false, cacheBytes: 300 })).toBe(0);
  expect(await live(15, ROUND, { prefetch: false, cacheBytes: 300 })).toBeGreaterThan(0.35);
  expect(await live(15, ROUND, { budget: 1, cacheBytes: 300 })).toBeGreaterThan(0.8);
});

test('it fetches short-lived answers just before they are wanted', async () => {
  expect(await live(15, ROUND, { budget: 2 }, { ttlMs: 6 * HOUR_MS })).toBeGreaterThan(0.8);
});

test('it hoards before an outage that comes every day', async () => {
  // The timetable that is asked for at 12:30 expires before 18:00, and nobody is in reach from 13:00.
  const day = { ttlMs: 5.4 * HOUR_MS, outage: [13, 19] };
  const round = [
    [8, 'news'],
    [12, 'lunch'],
    [12.5, 'timetable'],
    [18, 'timetable'],
  ];
  expect(await live(15, round, { budget: 3 }, day)).toBeGreaterThan(0.85);
  expect(await live(15, round, { policy: 'lru', budget: 3 }, day)).toBeLessThanOrEqual(0.75);
});

test('a cache larger than its memory of habits keeps the habits through a scan', async () => {
  const { ask, until, agent } = await world({ prefetch: false, cacheBytes: 20_000 });
  for (let step = 0; step < 900; step++) {
    if (step === 600) agent.resetStats();
    await until(step / 10);
    await ask(step % 10 === 0 ? `daily${(step / 10) % 4}` : `once${step}`);
  }
  expect(agent.stats.hits).toBe(30);
});

test('what nobody could answer is fetched when a provider comes in reach', async () => {
  const { ask, until, network } = await world({});
  network.setUp(false);
  await expect(ask('map')).rejects.toThrow('no peer in reach');
  await until(3);
  network.setUp(true);
  await until(3.1);
  network.setUp(false);
  await until(24);
  expect((await ask('map')).source).toBe('cache');
});
