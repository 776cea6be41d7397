import { describe, expect, it } from 'vitest';
import { Agent } from '../../src/agent/agent.js';
import { NextPlace } from '../../src/agent/hoard/guesses/next-place.js';
import { destination } from '../../src/geo/distance.js';
import { ModelledWorld } from '../../src/lab/simulator/world.js';
import { parseQuery } from '../../src/model/query.js';
import { PlaceProvider } from '../../src/provider/place-provider.js';
import { HOUR_MS, MINUTE_MS } from '../../src/util/clock.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';

const [HOME, WORK, GYM, SHOP] = [0, 1, 2, 3].map((step) =>
  destination({ lat: 48, lon: 15 }, 90, 5000 * step),
);

function after(visits, settings) {
  const next = new NextPlace(settings);
  for (const [location, ...categories] of visits) {
    next.moved(location);
    for (const category of categories) {
      next.learn({ at: 0, query: parseQuery({ category, at: location }), activities: [], location });
    }
  }
  return next.suggest().map(({ query }) => query.key);
}

const keyOf = (category, at) => parseQuery({ category, at }).key;
const times = (count, visits) => Array.from({ length: count }, () => visits).flat();

describe('NextPlace', () => {
  it('suggests what is usually asked at the next place, as asked from there', () => {
    const nearWork = destination(WORK, 0, 40);
    const days = [[HOME, 'bakery'], [WORK, 'cafe', 'bank'], [HOME], [nearWork, 'cafe'], [HOME]];
    expect(after(days)).toEqual([keyOf('cafe', WORK)]);
  });

  it('suggests nothing from a single trip', () => {
    expect(after([[HOME, 'bakery'], [WORK, 'cafe'], [HOME]])).toEqual([]);
  });

  it('tells the way out from the way back only at the second order', () => {
    const days = [
      ...times(3, [
        [HOME, 'bakery'],
        [WORK, 'cafe'],
        [GYM, 'pool'],
        [WORK, 'cafe'],
      ]),
      [HOME],
      [WORK],
    ];
    expect(after(days)).toEqual([keyOf('pool', GYM)]);
    expect(after(days, { markovOrder: 1 })).toEqual([keyOf('bakery', HOME)]);
  });

  it('takes the resources of the commonest kind of trip', () => {
    const usual = times(3, [
      [HOME, 'fuel'],
      [SHOP, 'parking'],
    ]);
    const rare = times(2, [
      [HOME, 'bus'],
      [SHOP, 'tram'],
    ]);
    expect(after([...usual, ...rare, [HOME]], { markovOrder: 1 })).toEqual([keyOf('parking', SHOP)]);
  });

  it('lets an agent have the answer before its owner arrives', async () => {
    const places = [HOME, WORK].map((at, id) => ({
      ...at,
      id: `urn:cafe:${id}`,
      name: '',
      categories: ['cafe'],
    }));
    const sourcesWith = async (prefetch) => {
      const clock = new SimulatedClock();
      const world = new ModelledWorld(clock);
      const link = { latencyMs: 10, bytesPerSecond: 1e6 };
      world.host({ name: 'map', link, provider: new PlaceProvider({ places }, { ttlMs: HOUR_MS }) });
      const agent = new Agent({
        clock,
        network: world.join({ name: 'me', link }),
        cacheBytes: 4096,
        policy: 'dmbcrp',
        prefetch,
      });
      await agent.start();
      const sources = [];
      for (const at of times(4, [HOME, WORK])) {
        agent.setLocation(at);
        agent.query({ category: 'cafe' }).then(({ source }) => sources.push(source));
        await clock.advance(at === HOME ? 10 * MINUTE_MS : 5 * HOUR_MS);
      }
      await agent.stop();
      return sources.filter((_, index) => index % 2 === 1);
    };
    expect(await sourcesWith(['places'])).toEqual(['peer', 'peer', 'cache', 'cache']);
    expect(await sourcesWith(false)).toEqual(['peer', 'peer', 'peer', 'peer']);
  });
});
