import { expect, test } from 'vitest';
import { DAY_MS, HOUR_MS } from '../../src/util/clock.js';
import { ex, profileOf, world } from './world.js';

/** A store that keeps history and records, and no entries. */
function memoryStore() {
  const history = [];
  const records = new Map();
  return {
    load: async () => ({ entries: [], history: [...history] }),
    putEntry() {},
    deleteEntry() {},
    appendHistory: (more) => history.push(...more),
    records(name) {
      const own = records.get(name) ?? new Map();
      records.set(name, own);
      return {
        load: () => new Map(own),
        put: (key, value) => own.set(key, JSON.parse(JSON.stringify(value))),
        delete: (key) => own.delete(key),
      };
    },
  };
}

async function offline(names, options = {}) {
  const made = await world(options);
  made.network.setUp(false);
  for (const name of names) await expect(made.ask(name)).rejects.toThrow('no peer in reach');
  return made;
}

const listed = (agent) => agent.misses().map(({ query, count, state }) => [query, count, state]);
const keyOf = (name) => `${ex(name)} ? ?`;

test.each(['adaptive', 'lru', 'hybrid'])(
  '%s fetches a miss at the next contact, as a demand',
  async (policy) => {
    const { agent, network, ask, until } = await offline(['map', 'news', 'map'], { policy });
    expect(listed(agent)).toEqual([
      [keyOf('map'), 2, 'no provider'],
      [keyOf('news'), 1, 'no provider'],
    ]);
    await until(3);
    network.setUp(true);
    await until(3.01);
    network.setUp(false);
    expect(network.log.map(({ name, demand, implicit }) => [name, demand, implicit])).toEqual([
      ['map', true, true],
      ['news', true, true],
    ]);
    expect(agent.misses()).toEqual([]);
    expect((await ask('news')).source).toBe('cache');
  },
);

test('misses outlast a restart, and so does clearing them', async () => {
  const store = memoryStore();
  const first = await offline(['secret'], { store });
  expect(first.agent.clearMisses()).toBe(1);
  await first.ask('map').catch(() => {});
  await first.agent.stop();
  const { agent, network, until } = await world({ store });
  expect(agent.misses().map(({ query }) => query)).toEqual([keyOf('map')]);
  await until(72);
  expect(network.prefetched).toEqual(['map']);
});

test('stopping does not wait for a guess that gets no answer', async () => {
  const { agent, network, until } = await offline(['map']);
  const asked = [];
  network.fetchAll = (query) => new Promise(() => asked.push(query.key));
  network.setUp(true);
  await until(3.01);
  expect(asked).toEqual([keyOf('map')]);
  await agent.stop();
});

test('a private miss is fetched in private, and is no vote', async () => {
  const profile = await profileOf(':clinic a dp:Activity ; dp:private true .');
  const { agent, network, ask, until } = await offline([], { profile });
  await ask('results', { activity: 'clinic' }).catch(() => {});
  expect(agent.misses()).toMatchObject([{ private: true }]);
  network.setUp(true);
  await until(1);
  expect(network.log).toMatchObject([{ name: 'results', private: true, demand: false }]);
});

test('one large miss does not use up the budget of the small ones', async () => {
  const { agent, network, until } = await offline(['a', 'b', 'c', 'large', 'huge'], { policy: 'lru' });
  network.sizeOf = ({ subject }) => ({ [ex('large')]: 950, [ex('huge')]: 5000 })[subject] ?? 100;
  network.setUp(true);
  await until(0.1);
  expect(network.prefetched).toEqual(['c', 'b', 'a']);
  await until(48);
  expect(network.prefetched).toContain('large');
  expect(agent.misses().map(({ query }) => query)).toEqual([keyOf('huge')]);
});

test.each([
  [
    'an empty answer',
    (network, query) => ({ parts: [emptyOf(network.answer(query))], missing: [], absent: [] }),
  ],
  ['a refusal', () => ({ parts: [], missing: [], absent: ['origin'] })],
])('after %s, it is not asked for again and again', async (_name, reply) => {
  const { network, clock } = await offline(['nothing', 'nothing'], {
    budget: 10,
    allowanceBytesPerDay: 1000,
  });
  let requests = 0;
  network.ttlMs = HOUR_MS;
  network.fetchAll = async (query) => {
    requests++;
    return reply(network, query);
  };
  for (let hour = 0; hour < 6 * 24; hour++) {
    network.setUp(hour % 6 !== 5);
    await clock.advance(HOUR_MS);
  }
  expect(requests).toBe(1);
});

function emptyOf(fetched) {
  return { ...fetched, answer: { ...fetched.answer, quads: [], sizeBytes: 1 } };
}

test('the list is bounded in length and in age', async () => {
  const { agent, clock } = await offline(Array.from({ length: 1010 }, (_, index) => `page${index}`));
  expect(agent.misses()).toHaveLength(1000);
  expect(agent.misses().at(-1).query).toBe(keyOf('page10'));
  await clock.advance(31 * DAY_MS);
  expect(agent.misses()).toEqual([]);
});
