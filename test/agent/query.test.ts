import { describe, expect, test } from 'vitest';
import { InputError, NoProviderError } from '../../src/model/errors.js';
import { RdfProvider } from '../../src/provider/rdf-provider.js';
import { HOUR_MS } from '../../src/util/clock.js';
import { about, ex, world } from './world.js';

describe.each(['adaptive', 'semantic', 'lru'])('the query path under %s', (policy) => {
  test('a miss goes to a peer, and any spelling of it then hits', async () => {
    const { ask, agent, network } = await world({ policy, prefetch: false });
    expect((await ask('x')).source).toBe('peer');
    for (const subject of ['ex:x', `<${ex('x')}>`, ex('x')]) {
      expect(await ask({ subject, predicate: '?p', object: '_' })).toMatchObject({
        source: 'cache',
        provider: 'origin',
      });
    }
    expect(network.log).toHaveLength(1);
    expect(agent.stats).toMatchObject({
      requests: 4,
      hits: 3,
      answered: 4,
      bytesFetched: 100,
      bytesAsked: 400,
    });
  });

  test('a narrower pattern is answered from a wider one', async () => {
    const { ask } = await world({ policy, prefetch: false });
    await ask('x');
    const narrower = await ask({ subject: 'ex:x', predicate: 'ex:b' });
    expect(narrower).toMatchObject({ source: 'cache', quads: [[ex('x'), ex('b'), '"1"']] });
  });

  test('expired data is an error unless the caller accepts it, and is then marked', async () => {
    const { ask, network, until, agent } = await world({ policy, prefetch: false });
    network.ttlMs = HOUR_MS;
    await ask('x');
    network.setUp(false);
    await until(2);
    await expect(ask('x')).rejects.toBeInstanceOf(NoProviderError);
    expect(await ask('x', { allowStale: true })).toMatchObject({ source: 'cache', stale: true });
    expect(agent.stats).toMatchObject({ requests: 3, hits: 0, answered: 2, staleAnswers: 1 });
  });

  test('an answer that expires on its way leaves the expired copy in place', async () => {
    const { ask, network, until } = await world({ policy, prefetch: false });
    network.ttlMs = HOUR_MS;
    await ask('x');
    await until(2);
    const answer = network.answer.bind(network);
    network.answer = (query) => ({ ...answer(query), freshUntil: network.clock.now() });
    await ask('x').catch(() => {});
    network.setUp(false);
    expect(await ask('x', { allowStale: true })).toMatchObject({ source: 'cache', stale: true });
  });

  test('the byte count holds when fetches race evictions', async () => {
    const { agent, network, clock } = await world({ policy, prefetch: false });
    network.sizeOf = (query) => 150 + (query.key.length % 5) * 100;
    for (let round = 0; round < 20; round++) {
      for (let index = 0; index < 9; index++) agent.query(about('x'.repeat(1 + ((round * index) % 11))));
      await clock.advance(30);
    }
    await clock.advance(100);
    const kept = (await agent.explain()).filter(({ state }) => state === 'kept');
    expect(agent.usedBytes).toBe(kept.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0));
    expect(agent.usedBytes).toBeLessThanOrEqual(1000);
    expect(agent.usedBytes).toBeGreaterThan(0);
  });
});

test('equal queries in flight share one request, which outlives a caller who gives up', async () => {
  const { agent, network, clock } = await world();
  const controller = new AbortController();
  const first = agent.query(about('x'), { signal: controller.signal }).catch((error) => error.name);
  const second = agent.query(about('x'));
  await clock.advance(10);
  controller.abort();
  await clock.advance(100);
  expect(await first).toBe('AbortError');
  expect((await second).source).toBe('peer');
  expect(network.log).toHaveLength(1);
  expect(network.log[0].signal.aborted).toBe(false);
});

test('the request is cancelled when its only caller gives up', async () => {
  const { agent, network, clock } = await world();
  const controller = new AbortController();
  const result = agent.query(about('x'), { signal: controller.signal }).catch((error) => error.name);
  await clock.advance(10);
  controller.abort();
  expect(await result).toBe('AbortError');
  expect(network.log[0].signal.aborted).toBe(true);
});

test("the node's own files answer together, and are neither hits nor traffic", async () => {
  const providers = ['a', 'b'].map(
    (name) => new RdfProvider([[ex('x'), ex(name), '"1"']], { ttlMs: HOUR_MS }),
  );
  const { ask, agent, network } = await world({ providers });
  network.setUp(false);
  const result = await ask('x');
  expect(result.source).toBe('local');
  expect(result.quads.map(([, predicate]) => predicate)).toEqual([ex('a'), ex('b')]);
  expect(agent.stats).toMatchObject({ hits: 0, bytesFetched: 0 });
});

test('a bad query, and one after the stop, reject with a reason', async () => {
  const { agent } = await world();
  await expect(agent.query({ subject: 'nope:x' })).rejects.toBeInstanceOf(InputError);
  await expect(agent.query({ category: 'pharmacy' })).rejects.toThrow('needs a point');
  await expect(agent.query({ subjet: 'ex:x' })).rejects.toThrow('did you mean "subject"');
  await agent.stop();
  await expect(agent.query(about('x'))).rejects.toThrow('stopped');
});
