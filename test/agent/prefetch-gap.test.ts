import { expect, test } from 'vitest';
import { LinkSchedule } from '../../src/agent/context/link-schedule.js';
import { GapPlan } from '../../src/agent/hoard/guesses/gap-plan.js';
import { Query } from '../../src/model/query.js';
import { NO_RECORDS } from '../../src/store/store.js';
import { HOUR_MS } from '../../src/util/clock.js';
import { ex, MONDAY, world } from './world.js';

const at = (hours) => MONDAY + hours * HOUR_MS;

/** The origin `home` is out of reach between two hours of each day; `phone` never is. */
function scheduleAfter(days, from, to, records = NO_RECORDS) {
  const link = new LinkSchedule();
  link.start(MONDAY, records);
  link.observe(['home', 'phone'], MONDAY);
  for (let day = 0; day < days; day++) {
    link.observe(['phone'], at(day * 24 + from));
    link.observe(['home', 'phone'], at(day * 24 + to));
  }
  return link;
}

test('a gap is learned for each origin', () => {
  expect(scheduleAfter(1, 8, 12).nextGap('home', at(25))?.start).toBe(at(32));
  const link = scheduleAfter(3, 8.25, 18);
  expect(link.nextGap('home', at(73))).toEqual({ start: at(80.25), end: at(90) });
  expect(link.nextGap('phone', at(73))).toBeUndefined();
});

test('the hours outlast a restart', () => {
  const saved = new Map();
  const records = {
    load: () => saved,
    put: (key, value) => saved.set(key, structuredClone(value)),
    delete() {},
  };
  scheduleAfter(3, 8, 18, records).stop(at(72));
  const link = new LinkSchedule();
  link.start(at(97), records);
  expect(link.nextGap('home', at(97))).toEqual({ start: at(104), end: at(114) });
});

test('a link that is up for one hour a night fills the cache by chance per byte', async () => {
  const hitsWith = async (options) => {
    const { agent, network, ask, until } = await world({ cacheBytes: 1000, ...options });
    network.sizeOf = ({ subject }) => (subject === ex('video') ? 900 : 100);
    const daily = ['mail', 'news', 'map', 'notes', 'menu', 'bus'];
    for (let day = 0; day < 12; day++) {
      if (day === 7) agent.resetStats();
      await until(day * 24 + 4);
      network.setUp(true);
      await until(day * 24 + 5);
      network.setUp(false);
      const once = Array.from({ length: 8 }, (_, index) => `once${day}-${index}`);
      for (const [index, name] of [...daily, 'video', ...once].entries()) {
        await until(day * 24 + 8 + index / 2);
        await ask(name).catch(() => {});
      }
    }
    expect(agent.stats.bytesPrefetched).toBeLessThanOrEqual(6 * 1000);
    return agent.stats.hits;
  };
  expect(await hitsWith({})).toBe(5 * 6);
  expect(await hitsWith({ policy: 'lru' })).toBeLessThan(5 * 3);
});

test('a plan has room only for what beats the entries that it would push out', async () => {
  const { agent, ask } = await world({ cacheBytes: 300, prefetch: false });
  const chances = { mail: 0.9, news: 0.5, menu: 0.1, map: 0.4, video: 0.4, poem: 0.12 };
  for (const name of ['mail', 'news', 'menu']) await ask(name);
  const queryOf = (name) => new Query(ex(name), null, null);
  const items = Object.entries(chances).map(([name, chance]) => {
    const query = queryOf(name);
    const entry = agent.parts.cache.withKey(query.key);
    return [query.key, { query, chance, entry, sizeBytes: name === 'video' ? 200 : 100, isLeaving: true }];
  });
  const plan = new GapPlan(agent.parts.cache, new Map(items));
  expect(plan.chosen.map(({ query }) => query.subject)).toEqual([ex('map')]);
  expect(plan.hasRoomFor(queryOf('map'), 100)).toBe(true);
  expect(plan.hasRoomFor(queryOf('video'), 200)).toBe(false);
  // It is likelier than the menu, but not by enough to pay for the swap.
  expect(plan.hasRoomFor(queryOf('poem'), 100)).toBe(false);
});

test('an origin that is met in passing all day is not asked for the same answers at every meeting', async () => {
  const { agent, network, ask, until } = await world({ cacheBytes: 10_000 });
  network.ttlMs = 24 * HOUR_MS;
  const daily = ['mail', 'news', 'map'];
  for (let hour = 0; hour < 10 * 24; hour++) {
    await until(hour);
    if (hour === 5 * 24) agent.resetStats();
    network.setUp(true);
    await until(hour + 0.05);
    network.setUp(false);
    if (hour % 24 === 12) for (const name of daily) await ask(name).catch(() => {});
  }
  expect(agent.stats.hits).toBe(5 * daily.length);
  expect(agent.stats.bytesPrefetched).toBeLessThanOrEqual(4 * 5 * daily.length * 100);
});
