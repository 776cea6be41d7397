import seedrandom from 'seedrandom';
import { describe, expect, test, vi } from 'vitest';
import { placesOf, rankFrom } from '../../src/geo/places.js';
import { PlaceProvider } from '../../src/provider/place-provider.js';
import { HOUR_MS, MINUTE_MS } from '../../src/util/clock.js';
import { fact, liveData, swarm, valuesOf } from './swarm-world.js';
import { about, ex, profileOf } from './world.js';

const STRANGER = { peerId: 'x', paired: false, demand: false };
const pharmacies = (town, points) =>
  new PlaceProvider({
    places: points.map((at, index) => ({
      id: ex(`${town}/${index}`),
      name: '',
      categories: ['pharmacy'],
      ...at,
    })),
  });
const failing = (quads) => liveData(quads, Infinity, { answer: () => Promise.reject(new Error('down')) });

/** Has an origin fail to reply in time, which the modelled network never does by itself. */
function silence(network, origin) {
  const fetchAll = network.fetchAll.bind(network);
  network.fetchAll = async (query, options) => {
    const { parts, missing, absent } = await fetchAll(query, options);
    return {
      parts: parts.filter(({ answer }) => answer.provider !== origin),
      missing: [...missing, origin],
      absent,
    };
  };
  return () => delete network.fetchAll;
}

describe('patterns', () => {
  test('the answer is the union over peers and own files, and then a hit', async () => {
    const { host, ask, agent } = await swarm({ providers: [liveData([fact('s', 'p', 'mine')])] });
    for (const name of ['a', 'b']) {
      host(name, liveData([fact('s', 'p', name), fact('s', 'p', 'both')]));
    }
    const first = await ask('s');
    expect(valuesOf(first)).toEqual(['a', 'b', 'both', 'mine']);
    expect(first).toMatchObject({ source: 'peer', origins: ['me', 'a', 'b'], complete: true });
    expect(await ask('s')).toEqual({ ...first, source: 'cache' });
    expect(valuesOf(await ask({ subject: ex('s'), object: '"b"' }))).toEqual(['b']);
    expect(agent.stats.hits).toBe(2);
  });

  test('a part that runs out during the wait for another origin is not given as fresh', async () => {
    const { host, ask, network, clock, agent, settle } = await swarm();
    const leave = host('a', liveData([fact('s', 'p', 'a')], 10_000));
    await ask('s');
    await leave();
    host('b', liveData([fact('s', 'p', 'b')]));
    await clock.advance(100);
    const fetchAll = network.fetchAll.bind(network);
    network.fetchAll = (...request) =>
      new Promise((resolve) => clock.after(8000, resolve)).then(() => fetchAll(...request));
    const result = await settle(agent.query(about('s')), 20_000);
    expect(result).toMatchObject({ source: 'peer', origins: ['b'], stale: false });
  });

  test('blank nodes of two origins stay apart', async () => {
    const { host, ask } = await swarm();
    for (const name of ['a', 'b']) host(name, liveData([[ex('s'), ex('p'), '_:b0']]));
    expect(new Set((await ask('s')).quads.map(([, , object]) => object)).size).toBe(2);
  });

  test('so do those of two own providers', async () => {
    const providers = ['p', 'q'].map((name) => liveData([[ex('s'), ex(name), '_:b0']]));
    const { ask } = await swarm({ providers });
    expect(new Set((await ask('s')).quads.map(([, , object]) => object)).size).toBe(2);
  });

  test('a new origin is asked for its part alone, and each part has its own expiry', async () => {
    const { host, ask, until } = await swarm();
    const [lasting, brief] = [liveData([fact('s', 'p', 'a')]), liveData([fact('s', 'p', 'b')], HOUR_MS)];
    host('a', lasting);
    await ask('s');
    const leave = host('b', brief);
    expect(valuesOf(await ask('s'))).toEqual(['a', 'b']);
    await until(2);
    expect(valuesOf(await ask('s'))).toEqual(['a', 'b']);
    expect([lasting.asked, brief.asked]).toEqual([1, 2]);
    await leave();
    await until(4);
    expect(await ask('s')).toMatchObject({ origins: ['a'], missing: ['b'], complete: false, stale: false });
    expect(await ask('s', { allowStale: true })).toMatchObject({ origins: ['a', 'b'], stale: true });
  });

  test('an origin that did not reply is named, offline too, until it does', async () => {
    const { host, ask, network, clock } = await swarm();
    host('a', liveData([fact('s', 'p', 'a')]));
    const b = liveData([fact('s', 'p', 'b')]);
    const leave = host('b', b);
    const mend = silence(network, 'b');
    expect(await ask('s')).toMatchObject({ origins: ['a'], missing: ['b'], complete: false });
    mend();
    await leave();
    expect(await ask('s')).toMatchObject({ source: 'cache', missing: ['b'] });
    host('b', b);
    await clock.advance(MINUTE_MS);
    expect(await ask('s')).toMatchObject({ missing: [], complete: true, quads: { length: 2 } });
  });

  test("a failing own provider makes the answer incomplete, and a peer's request fail", async () => {
    const { ask, agent, problems } = await swarm({
      providers: [liveData([fact('s', 'p', 'file')]), failing([fact('s', 'p', 'web')])],
    });
    expect(await ask('s')).toMatchObject({ origins: ['me'], missing: ['me'], complete: false });
    expect(problems).toMatchObject([{ code: 'FAILED', message: 'down' }]);
    await expect(ask('t')).rejects.toThrow(/own provider failed: down/);
    await expect(agent.parts.sharing.provide(agent.parse(about('s')))).rejects.toThrow('down');
  });

  test('an empty answer is kept until a new origin appears', async () => {
    const { host, ask } = await swarm();
    const data = liveData([fact('s', 'p', 'a'), fact('t', 'q', 'a')]);
    host('a', data);
    const query = { subject: ex('s'), predicate: ex('q') };
    await ask(query);
    expect(await ask(query)).toMatchObject({ source: 'cache', quads: [] });
    expect(data.asked).toBe(1);
    host('b', liveData([fact('s', 'q', 'b')]));
    expect(valuesOf(await ask(query))).toEqual(['b']);
  });

  test('errors tell absent from unreachable and from expired', async () => {
    const { host, ask, until } = await swarm();
    await expect(ask('s')).rejects.toMatchObject({ code: 'UNREACHABLE' });
    const leave = host('a', liveData([fact('s', 'p', 'a')], HOUR_MS));
    await ask('s');
    await expect(ask('other')).rejects.toMatchObject({ code: 'ABSENT' });
    await expect(ask({ subject: 'urn:elsewhere:x' })).rejects.toMatchObject({ code: 'ABSENT' });
    await leave();
    await until(2);
    await expect(ask('s')).rejects.toMatchObject({
      code: 'EXPIRED',
      message: expect.stringMatching(/accept a stale answer/),
    });
  });
});

describe('places', () => {
  test('the nearest are those of the union, wherever it is asked', async () => {
    const random = seedrandom('places');
    const pointIn = (lon) => ({ lat: 43.7 + random() / 20, lon: lon + random() / 20 });
    const { host, ask, agent } = await swarm({ cacheBytes: 1e6 });
    const all = [7.2, 7.23, 8].flatMap((lon, town) => {
      const points = Array.from({ length: 12 }, () => pointIn(lon));
      host(`town${town}`, pharmacies(town, points));
      return points.map((at, index) => ({ id: ex(`${town}/${index}`), ...at }));
    });
    for (let count = 0; count < 400; count++) {
      const at = pointIn([7.2, 7.23, 7.6, 8][count % 4]);
      const [k, radiusMetres] = [[1], [3], [undefined, 1200], [2, 2000]][Math.floor(random() * 4)];
      const truth = rankFrom(at, all).filter(({ metres }) => metres <= (radiusMetres ?? Infinity));
      const found = await ask({ category: 'pharmacy', at, k, radiusMetres }).catch((error) => {
        expect(error.code).toBe('ABSENT');
        return { quads: [] };
      });
      expect(placesOf(found.quads).map(({ id }) => id)).toEqual(
        truth.slice(0, k).map(({ place }) => place.id),
      );
    }
    expect(agent.stats.hits).toBeGreaterThan(50);
  });

  test('places that two files of one name have numbered alike are one only if they are at one position', async () => {
    const { host, ask, own } = await swarm();
    const numbered = (name, at) =>
      new PlaceProvider({
        places: [{ id: 'urn:daypack:place:list:1', name, categories: ['pharmacy'], ...at }],
      });
    const [paris, nice] = [
      { lat: 48.85, lon: 2.35 },
      { lat: 43.7, lon: 7.26 },
    ];
    own.add('paris');
    host('paris', numbered('Paris', paris));
    host('mirror', numbered('Forged', paris));
    host('nice', numbered('Nice', nice));
    const names = async (more) =>
      placesOf((await ask({ category: 'pharmacy', at: nice, ...more })).quads).map(({ name }) => name);
    expect(await names({ k: 3 })).toEqual(['Nice', 'Paris']);
    expect([await names({}), await names({ radiusMetres: 500 })]).toEqual([['Nice'], ['Nice']]);
  });

  test('"nothing within 500 m" ends when a provider of that area joins', async () => {
    const { host, ask } = await swarm();
    const at = { lat: 43.7, lon: 7.26 };
    const query = { category: 'pharmacy', at, radiusMetres: 500 };
    host('paris', pharmacies('paris', [{ lat: 48.85, lon: 2.35 }]));
    expect((await ask(query)).quads).toEqual([]);
    host('nice', pharmacies('nice', [at]));
    expect(await ask(query)).toMatchObject({ origins: ['nice'], quads: { length: 3 } });
  });
});

describe('own devices and strangers', () => {
  const everything = { predicate: ex('p') };

  test("an own device's data on a subject replaces a stranger's, also one that is cached or outlives it", async () => {
    const { host, ask, own, until } = await swarm();
    host('stranger', liveData([fact('s', 'p', 'forged'), fact('t', 'p', 'other')]));
    expect(valuesOf(await ask('s'))).toEqual(['forged']);
    own.add('home');
    const leave = host('home', liveData([fact('s', 'p', 'true')], HOUR_MS));
    expect(await ask('s')).toMatchObject({ origins: ['home'], quads: [fact('s', 'p', 'true')] });
    expect(valuesOf(await ask(everything))).toEqual(['other', 'true']);
    await leave();
    await until(2);
    await expect(ask('s')).rejects.toMatchObject({ code: 'EXPIRED' });
    expect(await ask(everything)).toMatchObject({ missing: ['home'], quads: [fact('t', 'p', 'other')] });
  });

  test("an own device's answer on a subject takes a stranger's triples out of every other", async () => {
    const { host, ask, own } = await swarm();
    host('stranger', liveData([fact('s', 'z', 'forged'), fact('t', 'z', 'other')]));
    own.add('home');
    host('home', liveData([fact('s', 'p', 'true')]));
    for (let round = 0; round < 2; round++) await ask({ predicate: ex('z') });
    await ask('s');
    expect(valuesOf(await ask({ predicate: ex('z') }))).toEqual(['other']);
  });

  test("an own device's wider answer replaces a stranger's narrower one", async () => {
    const { host, ask, own } = await swarm();
    const narrower = { subject: ex('s'), predicate: ex('q') };
    host('stranger', liveData([fact('s', 'q', 'forged')]));
    await ask(narrower);
    own.add('home');
    const leave = host('home', liveData([fact('s', 'p', 'true')]));
    await ask('s');
    await leave();
    expect((await ask(narrower)).quads).toEqual([]);
  });

  test('what is for paired devices is neither given nor announced to a stranger, unless all is public', async () => {
    const providers = [
      liveData([fact('s', 'p', 'open')]),
      liveData([fact('s', 'diary', 'secret')], 1, { audience: 'paired' }),
    ];
    const { agent, start } = await swarm({ providers });
    const query = agent.parse(about('s'));
    const given = async ({ parts }, paired) =>
      parts.sharing.provide(query, undefined, { ...STRANGER, paired });
    expect(valuesOf(await given(agent, false))).toEqual(['open']);
    expect(agent.parts.sharing.providedTopics(false).has(ex('diary'))).toBe(false);
    expect(await given(agent, true)).toMatchObject({ audience: 'paired', quads: { length: 2 } });
    const open = await given(await start({ public: true }), false);
    expect([open.audience, open.quads.length]).toEqual([undefined, 2]);
  });

  test('cached parts are shared one by one, each with its own audience', async () => {
    const { host, ask, agent, network } = await swarm();
    for (const name of ['a', 'b']) host(name, liveData([fact('s', name, name)]));
    const fetchAll = network.fetchAll.bind(network);
    network.fetchAll = async (...request) => {
      const gathered = await fetchAll(...request);
      gathered.parts[1].answer.audience = 'paired';
      return gathered;
    };
    await ask('s');
    const shared = (paired) =>
      agent.parts.sharing
        .copies(agent.parse(about('s')), { ...STRANGER, paired })
        .map(({ answer }) => answer.provider);
    expect([shared(false), shared(true)]).toEqual([['a'], ['a', 'b']]);
    expect([false, true].map((paired) => agent.parts.sharing.cachedTopics(paired).has(ex('b')))).toEqual([
      false,
      true,
    ]);
  });
});

describe('standing queries', () => {
  test('they follow every origin, and own providers as they come and go', async () => {
    const { host, agent, settle, own, ask } = await swarm();
    const [a, b] = [liveData([fact('s', 'p', 'a')]), liveData([fact('s', 'p', 'b')])];
    own.add('a').add('b');
    host('a', a);
    host('b', b);
    let last;
    agent.subscribe(about('s'), (update) => {
      last = update;
    });
    const after = async (change) => {
      change();
      await settle();
      return last.kind === 'answer' ? valuesOf(last.result) : last.kind;
    };
    expect(await after(() => {})).toEqual(['a', 'b']);
    expect(last.result.complete).toBe(true);
    expect(await after(() => b.set([fact('s', 'p', 'c')]))).toEqual(['a', 'c']);
    expect(await ask('s')).toMatchObject({ source: 'cache', quads: { length: 2 } });
    const withdraw = agent.provide(liveData([fact('s', 'p', 'mine')]));
    expect(await after(() => {})).toEqual(['a', 'c', 'mine']);
    expect(await after(withdraw)).toEqual(['a', 'c']);
    expect(await after(() => a.set([fact('t', 'p', 'a')]))).toEqual(['c']);
    expect(await after(() => b.set([fact('t', 'p', 'b')]))).toBe('invalid');
  });

  test('one made with no activity while a private one runs is private for good', async () => {
    const profile = await profileOf(`:clinic a dp:Activity ; dp:private true .
      [] a dp:Slot ; dp:days "daily" ; dp:start "08:00" ; dp:end "09:00" ; dp:activity :clinic .`);
    const { host, agent, until, network } = await swarm({ profile });
    const data = liveData([fact('s', 'p', 1)]);
    host('a', data);
    const subscribe = vi.spyOn(network, 'subscribe');
    await until(8.5);
    agent.subscribe(about('s'), () => {});
    await until(10);
    data.set([fact('s', 'p', 2)]);
    await until(11);
    expect(subscribe.mock.calls.map(([, , options]) => options)).toEqual([{ private: true }]);
    expect(agent.usedBytes).toBeGreaterThan(0);
    expect(agent.parts.sharing.copies(agent.parse(about('s')), STRANGER)).toEqual([]);
    expect(agent.parts.sharing.cachedTopics(true).size).toBe(0);
  });
});

describe('for programs', () => {
  test('prefetch is no request, and invalidate drops what overlaps', async () => {
    const { host, agent, settle, ask } = await swarm();
    host('a', liveData([fact('s', 'p', 1), fact('t', 'p', 2)]));
    await settle();
    for (const name of ['s', 't']) await settle(agent.prefetch(about(name)));
    expect([agent.stats.requests, agent.history()]).toEqual([0, []]);
    expect(agent.invalidate({ subject: ex('s'), predicate: ex('p') })).toBe(1);
    expect([(await ask('s')).source, (await ask('t')).source]).toEqual(['peer', 'cache']);
    expect([agent.invalidate(), agent.usedBytes]).toEqual([2, 0]);
  });

  test('a lookup that found nothing is still known offline, unlike one that was never made', async () => {
    const { host, agent, settle } = await swarm();
    const leave = host('a', liveData([fact('s', 'p', 1)]));
    const lookup = (name, options) => settle(agent.lookup(agent.parse(about(name)), options));
    await settle();
    expect(await lookup('s', { maxBytes: 1 })).toMatchObject({ tooLarge: true, complete: false });
    await lookup('none');
    await leave();
    expect(await lookup('none')).toMatchObject({ complete: true, stale: false, quads: [] });
    expect(await lookup('s')).toMatchObject({ complete: false });
    expect(agent.history()).toEqual([]);
  });
});
