import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../src/node/store/open-store.js';
import { HOUR_MS, MINUTE_MS } from '../../src/util/clock.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { scratch } from '../support/cli.js';
import { releaseDir } from '../support/release.js';
import { fact, liveData, swarm, valuesOf } from './swarm-world.js';
import { about, profileOf } from './world.js';

const storeOptions = {
  clock: new SimulatedClock(),
  onProblem(problem) {
    throw problem;
  },
};

async function storeIn(data, open = openStore) {
  const store = await open(data, storeOptions);
  onTestFinished(() => store.close());
  return store;
}

/** A closed store with a two-origin answer about `s`, and an answer for paired devices about `t`. */
async function filled() {
  const data = scratch();
  const store = await storeIn(data);
  const { host, ask, agent, network } = await swarm({ store });
  host('a', liveData([fact('s', 'p', 'a'), fact('t', 'p', 'secret'), fact('u', 'p', 'plain')]));
  for (const name of ['t', 'u']) {
    const fetchAll = network.fetchAll.bind(network);
    network.fetchAll = async (...request) => {
      const gathered = await fetchAll(...request);
      if (name === 't') gathered.parts[0].answer.audience = 'paired';
      return gathered;
    };
    await ask(name);
    delete network.fetchAll;
  }
  host('b', liveData([fact('s', 'p', 'b')], HOUR_MS));
  await ask('s');
  await agent.stop();
  await store.close();
  return data;
}

test('each part keeps its origin, expiry and audience across a restart', async () => {
  const { ask, until, agent } = await swarm({ store: await storeIn(await filled()) });
  expect(valuesOf(await ask('s'))).toEqual(['a', 'b']);
  expect(valuesOf(await ask('t'))).toEqual(['secret']);
  expect(agent.parts.sharing.copies(agent.parse(about('t')), { paired: false })).toEqual([]);
  await until(2);
  expect(await ask('s')).toMatchObject({ origins: ['a'], missing: ['b'] });
});

test('what an origin that is no longer trusted gave is not served', async () => {
  const { network, start, settle } = await swarm();
  network.trusts = (origin) => origin === 'b';
  const agent = await start({ store: await storeIn(await filled()) });
  expect(valuesOf(await settle(agent.query(about('s'))))).toEqual(['b']);
  await expect(settle(agent.query(about('u'), { allowStale: true }))).rejects.toThrow(/no provider/);
});

test("the first release opens today's store, finds no paired data in it, and leaves it readable", async () => {
  const data = await filled();
  const { LevelStore } = await import(pathToFileURL(join(releaseDir(), 'dist/cache/level-store.js')).href);
  const old = await storeIn(data, LevelStore.open);
  const { entries } = await old.load();
  expect(entries.map(({ answer }) => valuesOf(answer))).toEqual([['plain']]);
  old.putEntry(entries[0]);
  await old.close();
  const { ask } = await swarm({ store: await storeIn(data) });
  expect([valuesOf(await ask('u')), valuesOf(await ask('s'))]).toEqual([['plain'], ['a', 'b']]);
}, 120_000);

test('when the clock is set back, time that has passed still counts and activities follow it', async () => {
  const profile = await profileOf(`:work a dp:Activity .
    [] a dp:Slot ; dp:days "daily" ; dp:start "09:00" ; dp:end "17:00" ; dp:activity :work .`);
  const { clock, start, host, until, settle } = await swarm();
  let backMs = 0;
  let hear;
  const wall = {
    now: () => clock.now() - backMs,
    after: clock.after.bind(clock),
    onSetBack(listener) {
      hear = listener;
      return () => {};
    },
  };
  const agent = await start({ clock: wall, profile });
  const leave = host('a', liveData([fact('s', 'p', 1)], 10 * MINUTE_MS));
  await until(10);
  await settle(agent.query(about('s')));
  await leave();
  backMs = 2 * HOUR_MS;
  hear(backMs);
  expect((await agent.query(about('s'))).source).toBe('cache');
  expect((await agent.status()).activities[0].active).toBe(false);
  await until(10.2);
  await expect(settle(agent.query(about('s')))).rejects.toMatchObject({ code: 'EXPIRED' });
});

test('with no profile, habits are kept in the zone that it is given', async () => {
  expect((await swarm()).agent.profile.zone).toBe('UTC');
  expect((await swarm({ zone: 'Asia/Tokyo' })).agent.profile.zone).toBe('Asia/Tokyo');
});
