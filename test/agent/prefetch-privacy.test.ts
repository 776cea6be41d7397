import { expect, test } from 'vitest';
import { destination } from '../../src/geo/distance.js';
import { parseQuery } from '../../src/model/query.js';
import { HOUR_MS } from '../../src/util/clock.js';
import { about, profileOf, world } from './world.js';

const HOME = { lat: 48, lon: 15 };
const CLINIC = destination(HOME, 90, 5000);
const PRIVATE_CLINIC = ':clinic a dp:Activity ; dp:private true .';

test('what is foreseen for the next place stays private if it was asked there in private', async () => {
  const profile = await profileOf(PRIVATE_CLINIC);
  const { agent, network, ask, clock } = await world({ profile, policy: 'lru', prefetch: ['places'] });
  network.ttlMs = HOUR_MS;
  for (let day = 0; day < 3; day++) {
    agent.setLocation(HOME);
    await ask('news');
    await clock.advance(5 * HOUR_MS);
    agent.setLocation(CLINIC);
    // A few steps from the place's own point, so that the foreseen query has a key that was never asked.
    await ask({ category: 'pharmacy', at: destination(CLINIC, 0, 20 + day) }, { activity: 'clinic' });
    await clock.advance(19 * HOUR_MS);
  }
  agent.setLocation(HOME);
  await clock.advance(1000);
  const foreseen = parseQuery({ category: 'pharmacy', at: CLINIC });
  expect((await agent.explain(foreseen.key))[0]).toMatchObject({ state: 'kept', private: true });
  const placePrefetches = network.log.filter(({ implicit, name }) => implicit && name === undefined);
  expect(new Set(placePrefetches.map((request) => request.private))).toEqual(new Set([true]));
});

test('a private habit stays private after its activity has left the profile', async () => {
  const { agent, network, ask, until } = await world({ profile: await profileOf(PRIVATE_CLINIC), budget: 3 });
  network.ttlMs = 6 * HOUR_MS;
  for (let day = 0; day < 5; day++) {
    await until(day * 24 + 9);
    await ask('results', { activity: 'clinic' });
  }
  agent.setProfile(await profileOf(''));
  network.log.length = 0;
  await until(5 * 24 + 9);
  expect(new Set(network.log.map((request) => request.private))).toEqual(new Set([true]));
  expect(network.shared(parseQuery(about('results')))).toBeUndefined();
});
