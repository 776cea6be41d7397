import { describe, expect, test } from 'vitest';
import { POLICY_NAMES } from '../../src/cache/policies/registry.js';
import { NO_RECORDS } from '../../src/store/store.js';
import { HOUR_MS } from '../../src/util/clock.js';
import { fact, liveData, swarm, valuesOf } from './swarm-world.js';
import { about, profileOf, world } from './world.js';

const slot = (name, hour) =>
  `[] a dp:Slot ; dp:start "2026-01-05T${hour}:00" ; dp:end "2026-01-05T${hour}:59" ; dp:activity :${name} .`;
const day = () =>
  profileOf(`:visit a dp:Activity ; dp:needs ex:plan . ${slot('visit', 10)}
    :train a dp:Activity ; dp:needs ex:book . ${slot('train', 18)}`);
const sized = (name, bytes) => fact(name, 'p', 'x'.repeat(bytes - 45));

async function packing(options = {}) {
  const world = await swarm({
    profile: await day(),
    horizonMs: 24 * HOUR_MS,
    prefetch: true,
    budget: 0,
    ...options,
  });
  const check = () => world.agent.pack({ check: true });
  const states = async () => (await check()).needs.map(({ state }) => state);
  return { ...world, check, states };
}

describe('the horizon', () => {
  test('packs the day unasked once a provider is in reach, with no budget', async () => {
    const { host, until, check, ask, agent } = await packing();
    await until(1);
    expect((await check()).verdict).toMatch(/^Not ready: 0 of 2 needs .* Missing: .*no provider in reach/);
    const leave = host('home', liveData([fact('plan', 'p', 1), fact('book', 'p', 2)]));
    await until(1.01);
    await leave();
    expect(await check()).toMatchObject({ ready: true, verdict: expect.stringMatching(/^Ready: 2 needs/) });
    expect((await agent.plan()).intentions.map(({ state }) => state)).toEqual(['fresh', 'fresh']);
    await until(10.5);
    expect((await ask('plan')).source).toBe('cache');
    expect(agent.stats.bytesPacked).toBe(agent.stats.bytesFetched);
  });

  test('takes a slot up when it comes within the horizon', async () => {
    const { host, until, states } = await packing({ horizonMs: 2 * HOUR_MS });
    host('home', liveData([fact('plan', 'p', 1), fact('book', 'p', 2)]));
    await until(8.01);
    expect(await states()).toEqual(['ready']);
    await until(16.01);
    expect(await states()).toEqual(['ready']);
  });

  test('gives the rule behind each need, as the first release did', async () => {
    const { agent, until } = await packing();
    await until(9.9);
    const rules = (await agent.plan()).intentions.map(({ reason }) => reason.rule);
    expect(rules).toEqual(['starts soon', 'nearness in time']);
  });

  test('goes on within half a minute when a provider that hung answers again', async () => {
    const { agent, network, clock } = await world({ profile: await day(), horizonMs: 24 * HOUR_MS });
    const { fetchAll } = network;
    let tries = 0;
    network.fetchAll = async () => {
      tries++;
      return { parts: [], missing: ['origin'], absent: [] };
    };
    await clock.advance(HOUR_MS);
    expect((await agent.pack({ check: true })).ready).toBe(false);
    expect(tries).toBeLessThan(2 * 130);
    network.fetchAll = fetchAll;
    await clock.advance(31_000);
    expect((await agent.pack({ check: true })).ready).toBe(true);
  });

  test('follows a change', async () => {
    const { host, until, ask } = await packing();
    const data = liveData([fact('plan', 'p', 'old')]);
    const leave = host('home', data);
    await until(1);
    data.set([fact('plan', 'p', 'new')]);
    await until(1.01);
    await leave();
    expect(valuesOf(await ask('plan'))).toEqual(['new']);
  });

  test('says that an answer will expire, and renews it once that helps', async () => {
    const { host, until, check, states } = await packing();
    const data = liveData([fact('plan', 'p', 1), fact('book', 'p', 2)], 4 * HOUR_MS);
    host('home', data);
    await until(1);
    expect((await check()).needs[0]).toMatchObject({
      state: 'expires',
      reason: expect.stringMatching(
        /expires Mon 2026-01-05 04:00.*before the slot starts; pack again after .* 06:59/,
      ),
    });
    await until(7.1);
    expect(await states()).toEqual(['ready', 'expires']);
    await until(15.1);
    expect(await states()).toEqual(['ready']);
    expect(data.asked).toBeLessThan(16);
  });

  test('fetches what did not fit when an earlier activity frees the room', async () => {
    const { host, until, check, states } = await packing({ cacheBytes: 1000 });
    host('home', liveData([sized('plan', 700), sized('book', 700)]));
    await until(1);
    expect(await states()).toEqual(['ready', 'too-large']);
    expect((await check()).verdict).toMatch(/earlier needs leave .* after Mon 2026-01-05 10:59/);
    await until(11);
    expect(await states()).toEqual(['ready']);
  });

  test('a sooner need takes the room of a later one', async () => {
    const { host, until, states } = await packing({ cacheBytes: 1000 });
    host('library', liveData([sized('book', 700)]));
    await until(1);
    expect(await states()).toEqual(['missing', 'ready']);
    host('office', liveData([sized('plan', 700)]));
    await until(2);
    expect(await states()).toEqual(['ready', 'too-large']);
  });

  test.each(POLICY_NAMES)('under %s nothing else evicts a need, or keeps one out', async (policy) => {
    const { host, until, ask, states, agent, problems } = await packing({
      cacheBytes: 1000,
      policy,
      budget: 5,
    });
    const others = Array.from({ length: 12 }, (_, index) => sized(`n${index}`, 200));
    const browse = async () => {
      for (let count = 0; count < 40; count++) await ask(`n${(count * count) % 12}`);
    };
    host('news', liveData(others));
    await browse();
    const leave = host('home', liveData([sized('plan', 300), sized('book', 300)]));
    await until(1);
    await leave();
    await browse();
    await ask('plan');
    expect(await states()).toEqual(['ready', 'ready']);
    await until(20);
    await browse();
    expect([agent.usedBytes <= 1000, agent.parts.cache.pinnedBytes, problems]).toEqual([true, 0, []]);
  });

  test('on a metered link a large download waits and says so, until the owner asks', async () => {
    const { host, until, agent, check, settle } = await packing({ cacheBytes: 1e7 });
    agent.setBeliefs({ metered: true });
    host('home', liveData([sized('plan', 100), sized('book', 2e6)]));
    await until(1);
    expect((await check()).needs).toMatchObject([
      { state: 'ready' },
      { state: 'missing', reason: expect.stringMatching(/large downloads wait \(metered link\)/) },
    ]);
    expect((await agent.plan()).intentions[1].state).toBe('held');
    expect((await settle(agent.pack())).ready).toBe(true);
  });

  test('a waiting download starts when the battery is charged', async () => {
    const { host, until, agent, states } = await packing({ cacheBytes: 1e7 });
    agent.setBeliefs({ battery: 5 });
    host('home', liveData([sized('plan', 2e6), sized('book', 100)]));
    await until(1);
    expect(await states()).toEqual(['missing', 'ready']);
    agent.setBeliefs({ battery: 80 });
    await until(1.01);
    expect(await states()).toEqual(['ready', 'ready']);
  });

  test("a private activity's needs are shown to nobody", async () => {
    const profile = await profileOf(
      `:clinic a dp:Activity ; dp:private true ; dp:needs ex:plan . ${slot('clinic', 10)}`,
    );
    const { host, until, agent, states } = await packing({ profile });
    host('home', liveData([fact('plan', 'p', 1)]));
    await until(1);
    expect(await states()).toEqual(['ready']);
    expect(agent.parts.sharing.cachedTopics(true).size).toBe(0);
  });
});

describe('pack', () => {
  test('with prefetching off only it fetches, and a check fetches nothing', async () => {
    const { host, until, agent, states, settle } = await packing({ prefetch: false });
    const data = liveData([fact('plan', 'p', 1), fact('book', 'p', 2)]);
    host('home', data);
    await until(1);
    expect([await states(), data.asked]).toEqual([['missing', 'missing'], 0]);
    const steps = [];
    const report = await settle(
      agent.pack({ forMs: 12 * HOUR_MS, onProgress: ({ activity }) => steps.push(activity) }),
    );
    expect([report.ready, steps, await states()]).toEqual([true, ['visit'], ['ready', 'missing']]);
  });

  test('gives the cause and the fix for what is too large and what nobody has', async () => {
    const { host, agent, settle } = await packing({ cacheBytes: 1000 });
    host('home', liveData([sized('plan', 2000)]));
    await settle();
    const { verdict } = await settle(agent.pack());
    expect(verdict).toMatch(/Too large: .*plan.*raise the cache size\. Missing: .*book.*check its name/);
  });

  test('is not ready while the store cannot be written', async () => {
    const nothing = () => {};
    const store = {
      failure: new Error('the disk is full'),
      load: async () => ({ entries: [], history: [] }),
      records: () => NO_RECORDS,
      ...{ flush: nothing, putEntry: nothing, deleteEntry: nothing, appendHistory: nothing },
    };
    const { host, until, check } = await packing({ store });
    host('home', liveData([fact('plan', 'p', 1), fact('book', 'p', 2)]));
    await until(1);
    expect(await check()).toMatchObject({ ready: false, verdict: expect.stringMatching(/disk is full/) });
  });

  test("an own file is ready at any age, and an own HTTP source's answer is packed", async () => {
    const source = liveData([fact('book', 'q', 2)], 24 * HOUR_MS, { remote: true });
    source.topics = () => new Set(['http://example.org/']);
    const file = liveData([['urn:me:plan', 'urn:me:p', '"1"']], 1000);
    const profile = await profileOf(`:visit a dp:Activity ; dp:needs :plan, ex:book . ${slot('visit', 10)}`);
    const { until, states, agent } = await packing({ providers: [file, source], profile });
    await until(1);
    source.answer = () => Promise.reject(new Error('offline'));
    expect(await states()).toEqual(['ready', 'ready']);
    await until(10.5);
    expect(await agent.query(about('book'))).toMatchObject({ source: 'cache', complete: true });
  });

  test('refuses a span that is empty or too long', async () => {
    const { agent } = await packing();
    await expect(agent.pack({ for: '3d' })).rejects.toThrow(/no option "for"/);
    await expect(agent.pack({ forMs: 0 })).rejects.toThrow(/more than 0/);
    await expect(agent.pack({ forMs: Infinity })).rejects.toThrow(/366 days/);
  });
});
