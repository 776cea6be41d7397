import { expect, test } from 'vitest';
import { Agent } from '../../src/agent/agent.js';
import { folderOf } from '../../src/agent/context/folder.js';
import { withHints } from '../../src/agent/hoard/hints/hint-giver.js';
import { decodeHints, HINTS_TOPIC, hintsQuery } from '../../src/agent/hoard/hints/hint-list.js';
import { LocalProviders } from '../../src/agent/query/local-providers.js';
import { Sharing } from '../../src/agent/query/sharing.js';
import { fileQuery } from '../../src/files/content/queries.js';
import { ModelledWorld } from '../../src/lab/simulator/world.js';
import { parseQuery } from '../../src/model/query.js';
import { DAY_MS, MINUTE_MS } from '../../src/util/clock.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { about, ex, MONDAY, profileOf } from './world.js';

const PROVIDER = {
  topics: () => new Set([ex('')]),
  answer: ({ subject }) => ({
    quads: subject === ex('nothing') ? [] : [[subject, ex('is'), '"here"']],
    ttlMs: Infinity,
    sizeBytes: subject === ex('large') ? 1000 : 100,
    audience: subject === ex('diary') ? 'paired' : undefined,
  }),
};

function giver(isPublic, { records, now = MONDAY, provider = PROVIDER } = {}) {
  const clock = new SimulatedClock(now);
  const local = new LocalProviders([provider], 'home', clock, () => {});
  const options = { id: 'home', clock, public: isPublic, records };
  const responder = withHints(new Sharing(local, undefined, clock), options);
  const ask = async (name, peers, asker = {}) => {
    for (const peerId of peers)
      await responder.provide(parseQuery(about(name)), undefined, {
        peerId,
        paired: true,
        demand: true,
        ...asker,
      });
    await clock.advance(MINUTE_MS);
  };
  const answerTo = (paired, maxBytes = 4096) =>
    responder.provide(hintsQuery(maxBytes), undefined, { peerId: 'z', paired, demand: false });
  const list = async (paired = true) =>
    decodeHints((await answerTo(paired))?.quads ?? []).map(({ query, sizeBytes, share }) => [
      query.subject.slice(ex('').length),
      sizeBytes,
      share,
    ]);
  return { clock, responder, ask, answerTo, list };
}

test('an item is listed once three peers have asked for it, and prefetches do not count', async () => {
  const { ask, list, responder, clock } = giver(false);
  await ask('map', 'aab');
  await ask('map', 'cde', { demand: false });
  await ask('nothing', 'abc');
  await clock.advance(DAY_MS);
  await ask('map', 'ab');
  expect(await list()).toEqual([]);
  expect(responder.providedTopics(true).has(HINTS_TOPIC)).toBe(false);
  await ask('map', 'c');
  expect(await list()).toEqual([['map', 100, expect.any(Number)]]);
  expect(responder.providedTopics(true).has(HINTS_TOPIC)).toBe(true);
});

test('a peer has one vote a day, and the list is by share per byte', async () => {
  const { ask, list } = giver(false);
  await ask('large', 'abcdef');
  await ask('news', `abc${'a'.repeat(50)}`);
  await ask('map', 'abcd');
  expect(await list()).toEqual([
    ['map', 100, 0.5],
    ['news', 100, expect.closeTo(0.375, 1)],
    ['large', 1000, 0.75],
  ]);
});

test('strangers get a list only from a public node, and only of public items', async () => {
  for (const isPublic of [false, true]) {
    const { ask, list, responder, answerTo } = giver(isPublic);
    await ask('diary', 'abc');
    await ask('map', 'abc');
    expect((await list(false)).map(([name]) => name)).toEqual(isPublic ? ['map'] : []);
    expect(responder.providedTopics(false).has(HINTS_TOPIC)).toBe(isPublic);
    expect(await list(true)).toHaveLength(2);
    expect((await answerTo(true)).audience).toBe('paired');
  }
});

test('votes outlast a restart, but not their lifetime or the data', async () => {
  const saved = new Map([['damaged ? ?', { askers: 7 }]]);
  const records = {
    load: () => new Map(saved),
    put: (key, value) => saved.set(key, JSON.parse(JSON.stringify(value))),
    delete: (key) => saved.delete(key),
  };
  const first = giver(false, { records });
  await first.ask('map', 'abc');
  await first.ask('diary', 'abc');
  await first.ask('news', 'ab');
  const [listed, now] = [await first.list(), first.clock.now()];
  expect(listed).toHaveLength(2);

  const second = giver(true, { records, now });
  expect(await second.list()).toEqual(listed);
  expect((await second.list(false)).map(([name]) => name)).toEqual(['map']);
  await second.ask('news', 'ab');
  expect(await second.list()).toHaveLength(2);
  await second.ask('news', 'c');
  expect(await second.list()).toHaveLength(3);

  const provider = { ...PROVIDER, topics: () => new Set(['urn:other:']) };
  expect(await giver(true, { records, now, provider }).list()).toEqual([]);
  expect(await giver(true, { records, now: now + 181 * DAY_MS }).list()).toEqual([]);
  expect([...saved.keys()]).toEqual(['asker-days']);
});

test('a list keeps to the size that is asked for, and a malformed one is empty', async () => {
  const { ask, answerTo } = giver(true);
  for (let index = 0; index < 50; index++) await ask(`page${index}`, 'abc');
  const { sizeBytes, quads } = await answerTo(false, 1000);
  expect(sizeBytes).toBeLessThanOrEqual(512);
  expect(decodeHints(quads).length).toBeGreaterThan(5);
  const [[subject, predicate]] = quads;
  for (const text of ['"[[2,1,"http://a/"]]"', '"[[0.5,1,"a b"]]"', '"{"', '"[[0.5,-1]]"'])
    expect(decodeHints([[subject, predicate, text]])).toEqual([]);
});

test('a newcomer has what three others asked for, but for what they asked in private', async () => {
  const clock = new SimulatedClock(MONDAY);
  const world = new ModelledWorld(clock, { share: false });
  const link = { latencyMs: 10, bytesPerSecond: 1e6 };
  const profile = await profileOf(':clinic a dp:Activity ; dp:private true .');
  const join = async (name, options = {}) => {
    const agent = new Agent({
      clock,
      network: world.join({ name, link }),
      cacheBytes: 65_536,
      profile,
      ...options,
    });
    await agent.start();
    return agent;
  };
  await join('home', { providers: [PROVIDER], hints: true, public: true });
  for (const name of 'abc') {
    const agent = await join(name);
    void agent.query(about('map'));
    void agent.query(about('results'), { activity: 'clinic' });
    await clock.advance(MINUTE_MS);
  }
  const [taker, refuser] = [await join('d', { hints: true }), await join('e', { hints: false })];
  await clock.advance(MINUTE_MS);
  expect((await taker.explain()).map(({ query, fetched }) => [query, fetched.kind])).toEqual([
    [`${ex('map')} ? ?`, 'hints'],
  ]);
  // The list is traffic too.
  expect(taker.stats.bytesPrefetched).toBeGreaterThan(100);
  expect(taker.stats.bytesFetched).toBe(taker.stats.bytesPrefetched);
  expect(refuser.stats.bytesFetched).toBe(0);
});

test('files of one provided folder are told apart by their own folders', () => {
  const [slides, notes, other] = [
    'course/week3/slides.pdf',
    'course/week3/notes.txt',
    'course/week4/slides.pdf',
  ].map((path) => folderOf(fileQuery(path)));
  expect(slides).toBe(notes);
  expect(slides).not.toBe(other);
});
