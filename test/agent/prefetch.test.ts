import { describe, expect, test } from 'vitest';
import { HOUR_MS } from '../../src/util/clock.js';
import { about, MONDAY, profileOf, world } from './world.js';

const commute = (extra = '') =>
  profileOf(`
    :commute a dp:Activity ; dp:needs ex:route, ex:delays ${extra} .
    :film a dp:Activity ; dp:topic "video" .
    [] a dp:Slot ; dp:days "daily" ; dp:start "08:00" ; dp:end "09:00" ; dp:activity :commute .
    [] a dp:Slot ; dp:days "daily" ; dp:start "20:00" ; dp:end "22:00" ; dp:activity :film .`);

describe.each(['adaptive', 'semantic', 'lru'])('implicit queries under %s', (policy) => {
  test('needs are fetched shortly before their activity, and count as traffic but not as requests', async () => {
    const { network, until, ask, agent } = await world({ policy, profile: await commute() });
    await until(7.7);
    expect(network.prefetched).toEqual([]);
    await until(7.8);
    expect(network.prefetched).toEqual(['route', 'delays']);
    expect((await ask('route')).source).toBe('cache');
    expect(agent.stats).toMatchObject({
      requests: 1,
      bytesFetched: 200,
      bytesPrefetched: 200,
      bytesPrefetchedUnused: 100,
    });
  });

  test('what is still fresh is not fetched again', async () => {
    const { network, until } = await world({ policy, profile: await commute() });
    await until(5 * 24);
    expect(network.prefetched).toEqual(['route', 'delays']);
  });

  test('a prefetch waits for its provider to come back in reach', async () => {
    const { network, until, agent } = await world({ policy, profile: await commute() });
    network.setUp(false);
    await until(8.2);
    expect((await agent.plan()).intentions.map(({ state }) => state)).toEqual(['no provider', 'no provider']);
    network.setUp(true);
    await until(8.201);
    expect(network.prefetched).toEqual(['route', 'delays']);
  });

  test('prefetched bytes never pass the budget', async () => {
    const { network, until, ask, agent } = await world({ policy, profile: await commute(), budget: 0.5 });
    network.ttlMs = HOUR_MS / 2;
    agent.on('fetch', () =>
      expect(agent.stats.bytesPrefetched).toBeLessThanOrEqual(agent.stats.bytesAsked / 2),
    );
    for (let day = 0; day < 8; day++) {
      await until(day * 24 + 8.5);
      await ask('route');
    }
    expect(agent.stats.bytesPrefetched).toBeGreaterThanOrEqual(200);
  });
});

test('history ties a query to its activity, and suggests it the next day', async () => {
  const { network, until, ask, agent } = await world({
    policy: 'lru',
    prefetch: ['history'],
    profile: await commute(),
  });
  network.ttlMs = 3 * HOUR_MS;
  await until(20.5);
  await ask('trailer');
  await until(24 + 19.7);
  expect(network.prefetched).toEqual([]);
  await until(24 + 20.5);
  expect((await ask('trailer')).source).toBe('cache');
  const [{ fetched, utility }] = await agent.explain(about('trailer'));
  expect(fetched).toMatchObject({ kind: 'history', activity: 'film', rule: 'starts soon' });
  expect(utility).toMatchObject({ value: 10, rule: 'running now', slot: { start: MONDAY + 44 * HOUR_MS } });
});

test('refresh-ahead keeps a used entry fresh', async () => {
  const { network, until, ask } = await world({ policy: 'lru', prefetch: ['refresh'] });
  network.ttlMs = HOUR_MS;
  await ask('x');
  await until(2.5);
  expect((await ask('x')).source).toBe('cache');
  expect(network.prefetched).toEqual(['x', 'x']);
});

test('explicit queries go first', async () => {
  const { network, clock, agent, until } = await world({ policy: 'lru', profile: await commute() });
  await clock.runUntil(MONDAY + 7.75 * HOUR_MS - 10);
  agent.query(about('urgent'));
  await until(8);
  const [urgent, implicit] = network.log;
  expect(implicit.at).toBeGreaterThanOrEqual(urgent.at + 50);
});

test('a low battery holds prefetching until it is charged', async () => {
  const { network, until, agent } = await world({ profile: await commute() });
  agent.setBeliefs({ battery: 5 });
  await until(8.1);
  expect((await agent.plan()).intentions[0].state).toBe('held');
  agent.setBeliefs({ battery: 80 });
  await until(8.2);
  expect(network.prefetched).toEqual(['route', 'delays']);
});

test('semantic weights follow the context', async () => {
  const kept = async (hour) => {
    const { until, ask, agent } = await world({
      policy: 'semantic',
      prefetch: false,
      cacheBytes: 200,
      profile: await commute(),
    });
    await ask('route');
    await ask('video/one');
    await until(hour);
    await ask('other');
    return (await agent.explain()).map(({ query, state }) => `${state} ${query.slice(19, -4)}`);
  };
  expect(await kept(8.5)).toEqual(['kept route', 'kept other', 'evicted video/one']);
  expect(await kept(21)).toEqual(['kept video/one', 'kept other', 'evicted route']);
});

test('a private activity is neither served nor announced', async () => {
  const { network, until, ask, agent } = await world({ profile: await commute('; dp:private true') });
  await until(8.5);
  await ask('clinic/hours');
  await until(20.5);
  await ask('video/one');
  const shared = ['route', 'clinic/hours', 'video/one'].filter((name) =>
    network.shared(agent.parse(about(name))),
  );
  expect(shared).toEqual(['video/one']);
  expect([...network.responder.cachedTopics()].join()).not.toContain('clinic');
  expect(network.log.filter((request) => !request.private).map(({ name }) => name)).toEqual(['video/one']);
});

test('a standing query lasts as long as its activity, and pushes reach the cache', async () => {
  const { network, until, ask, agent } = await world({ prefetch: false, profile: await commute() });
  const updates = [];
  agent.subscribe(about('x'), (update) => updates.push(update.kind), { activity: 'commute' });
  await ask({ subject: 'ex:x', predicate: 'ex:a' });
  expect(network.subscriptions.size).toBe(0);
  await until(8.5);
  const [{ query, listener }] = network.subscriptions.values();
  listener({ kind: 'answer', fetched: network.answer(query, '"2"') });
  expect((await ask({ subject: 'ex:x', predicate: 'ex:a' })).quads[0][2]).toBe('"2"');
  listener({ kind: 'invalid', origin: 'origin' });
  expect((await ask('x')).source).toBe('peer');
  await until(9.1);
  expect(network.subscriptions.size).toBe(0);
  expect(updates).toEqual(['answer', 'invalid']);
});

test('a belief is read from a cached answer for as long as that is fresh', async () => {
  const profile = await profileOf(
    ':me dp:belief [ dp:name "rain" ; dp:subject ex:sky ; dp:predicate ex:a ] .',
  );
  const { network, ask, agent, until } = await world({ prefetch: false, profile });
  network.ttlMs = HOUR_MS;
  await ask('sky');
  expect((await agent.status()).beliefs).toEqual({ rain: 1 });
  await until(2);
  expect((await agent.status()).beliefs).toEqual({});
});
