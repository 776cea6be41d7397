import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { DataFactory, Store } from 'n3';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as daypack from '../../src/index.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

const { namedNode, literal, quad, variable } = DataFactory;
const BUS = 'https://example.org/bus/';
const DUE = 'https://example.org/due';
const due = (line, minutes) => quad(namedNode(BUS + line), namedNode(DUE), literal(minutes));
const valuesOf = ({ quads }) => quads.map(([, , object]) => daypack.textOf(object)).sort();

async function start(options) {
  const problems = [];
  const agent = await daypack.createAgent({
    dht: false,
    onProblem: ({ message }) => problems.push(message),
    ...options,
  });
  onTestFinished(agent.stop);
  return Object.assign(agent, { problems });
}

async function providerAndAsker(provide, options) {
  const origin = await start({ provide, ...options });
  return { origin, asker: await start({ peers: origin.addresses, prefetch: false }) };
}

/** The least that RDF/JS allows: no iteration, only events. */
const bareSource = (store) => ({
  match(...pattern) {
    const stream = new EventEmitter();
    setImmediate(() => {
      for (const each of store.getQuads(...pattern)) stream.emit('data', each);
      stream.emit('end');
    });
    return stream;
  },
});

describe('data from code', () => {
  const QUADS = [due(4, 'soon'), due(4, 'soon'), due(4, 'later'), due(9, 'never')];

  test.each([
    ['an array', () => ({ quads: QUADS })],
    ['a generator', () => ({ quads: QUADS.values() })],
    ['a stream', () => ({ quads: Readable.from(QUADS) })],
    ['an N3 store', () => ({ quads: new Store(QUADS) })],
    ['a bare Source', () => ({ quads: bareSource(new Store(QUADS)) })],
    ['a function', () => ({ answer: async () => QUADS, topics: [BUS, DUE] })],
    ['a function with no topics', () => ({ answer: () => QUADS })],
  ])('%s gives peers the same answers', async (_, source) => {
    const { asker } = await providerAndAsker(source());
    expect(valuesOf(await asker.query({ subject: `${BUS}4`, predicate: DUE }))).toEqual(['later', 'soon']);
    expect(valuesOf(await asker.query({ predicate: DUE }))).toEqual(['later', 'never', 'soon']);
  });

  test('a function is asked only about its topics, whatever the predicate', async () => {
    const answer = vi.fn(() => QUADS);
    const { asker } = await providerAndAsker({ answer, topics: ['bus:'], prefixes: { bus: BUS } });
    await expect(asker.query({ subject: 'ex:tram/1' })).rejects.toMatchObject({ code: 'ABSENT' });
    expect(valuesOf(await asker.query({ subject: `${BUS}9`, predicate: DUE }))).toEqual(['never']);
    expect(answer.mock.calls).toEqual([
      [{ subject: `${BUS}9`, predicate: DUE, object: null }, { signal: expect.any(AbortSignal) }],
    ]);
  });

  test('it is added, changed and withdrawn while a peer follows it', async () => {
    const { origin, asker } = await providerAndAsker([]);
    const heard = [];
    asker.subscribe({ subject: `${BUS}4` }, (update) =>
      heard.push(update.result ? valuesOf(update.result).join() : update.kind),
    );
    const quads = [due(4, 'soon')];
    const provision = await origin.provide({ quads });
    await eventually(() => expect(heard).toEqual(['soon']));
    quads[0] = due(4, 'now');
    provision.changed();
    await eventually(() => expect(heard).toEqual(['soon', 'now']));
    provision.withdraw();
    await eventually(() => expect(heard).toEqual(['soon', 'now', 'invalid']));
    await expect(origin.query({ subject: `${BUS}4` })).rejects.toBeInstanceOf(daypack.NoProviderError);
  });

  test('a paired audience is served to a paired device only', async () => {
    const { origin, asker } = await providerAndAsker({ quads: QUADS, audience: 'paired' });
    await expect(asker.query({ subject: `${BUS}9` })).rejects.toBeInstanceOf(daypack.NoProviderError);
    expect(await asker.pair(origin.invite().invite)).toEqual({ peerId: origin.peerId });
    await eventually(async () =>
      expect(valuesOf(await asker.query({ subject: `${BUS}9` }))).toEqual(['never']),
    );
  });

  test('a function that throws or hangs stops nothing else', async () => {
    let signal;
    const answer = ({ subject }, options) => {
      if (subject.endsWith('1')) throw new Error('the depot is closed');
      signal = options.signal;
      return subject.endsWith('2') ? new Promise(() => {}) : QUADS;
    };
    const agent = await start({ provide: { answer } });
    await expect(agent.query({ subject: `${BUS}1` })).rejects.toBeInstanceOf(daypack.DaypackError);
    expect(agent.problems.join()).toContain('the depot is closed');
    await expect(agent.query({ subject: `${BUS}2` }, { signal: AbortSignal.timeout(20) })).rejects.toThrow(
      /timeout/,
    );
    expect(signal.aborted).toBe(true);
    expect((await agent.query({ subject: `${BUS}9` })).source).toBe('local');
  });

  test.each([
    [new Store(), /give a path, \{ quads \}/],
    [{ quads: 'a b c' }, /"provide.quads" is wrong/],
    [{ quads: {} }, /an array, an iterable or a stream/],
    [{ quads: [], ttl: 5 }, /no option "provide.ttl"; did you mean "ttlMs"/],
    [{ quads: [], answer() {} }, /give \{ quads \} or \{ answer \}/],
    [{ quads: [quad(variable('s'), namedNode(DUE), literal('x'))] }, /holds a Variable/],
    [{ quads: [due('4 north', 'x')] }, /not an IRI/],
    [{ quads: [['"text"', DUE, BUS]] }, /literal or a blank node/],
  ])('wrong source %# is refused', async (provide, message) => {
    await expect(start({ provide })).rejects.toMatchObject({
      code: 'INVALID_INPUT',
      message: expect.stringMatching(message),
    });
  });
});

test('codes tell absent from unreachable and expired', async () => {
  const { origin, asker } = await providerAndAsker({ quads: [due(4, 'soon')], ttlMs: 1000 });
  const codeOf = (line) =>
    asker.query({ subject: BUS + line }).then(
      ({ source }) => source,
      ({ code }) => code,
    );
  expect([await codeOf(4), await codeOf(5)]).toEqual(['peer', 'ABSENT']);
  await origin.stop();
  await eventually(async () =>
    expect([await codeOf(4), await codeOf(6)]).toEqual(['EXPIRED', 'UNREACHABLE']),
  );
  await asker.stop();
  expect(await codeOf(4)).toBe('STOPPED');
  expect(asker.invite).toThrow(expect.objectContaining({ code: 'STOPPED' }));
});

test('prefetch fills the cache, invalidate empties it, and events tell of it', async () => {
  const [origin, agent] = [await start({ provide: { quads: [due(4, 'soon')] } }), await start()];
  const heard = [];
  for (const name of ['pairing', 'peer', 'fetch', 'query'])
    agent.on(name, (event) => heard.push([name, event]));
  agent.on('fetch', () => {
    throw new Error('a slip');
  });
  expect(() => agent.on('evicted', () => {})).toThrow(/did you mean "evict"/);
  await agent.pair(origin.invite().invite);
  const query = { subject: `${BUS}4` };
  await agent.prefetch(query);
  expect((await agent.query(query)).source).toBe('cache');
  await agent.status();
  expect(Object.fromEntries(heard)).toMatchObject({
    pairing: { peerId: origin.peerId, paired: true },
    peer: { peerId: origin.peerId, connected: true },
    fetch: { query: `${BUS}4 ? ?`, origin: origin.peerId },
    query: { hit: true },
  });
  expect(agent.problems).toEqual(['a listener for "fetch" failed: a slip']);
  expect(agent.invalidate(query)).toBe(1);
  expect((await agent.query(query)).source).toBe('peer');
});

test('a profile and rules are given as text', async () => {
  const text = (file) => ({ text: `\ufeff${readFileSync(file, 'utf8')}` });
  const agent = await start({
    profile: text('examples/courier.ttl'),
    rules: { text: text('profiles/rules/rain.json').text.replace('"traffic"', '"driving"') },
    beliefs: { weather: 'rain' },
  });
  const running = new Promise((resolve) => agent.on('activity', resolve));
  expect((await agent.status()).activities).toMatchObject([{ name: 'driving', rule: 'driving and raining' }]);
  expect(await running).toEqual({ name: 'driving', active: true });
  await expect(start({ profile: { text: '\n<a> <b>' } })).rejects.toMatchObject({ file: 'profile', line: 2 });
});

test("a program's own policy picks what is evicted", async () => {
  const origin = await start({ provide: { quads: [1, 2, 3].map((line) => due(line, 'x'.repeat(1000))) } });
  const newestFirst = () => {
    const entries = new Set();
    return {
      added: (entry) => entries.add(entry),
      touched() {},
      removed: (entry) => entries.delete(entry),
      victim: () => [...entries].at(-1),
    };
  };
  const agent = await start({
    peers: origin.addresses,
    policy: newestFirst,
    cacheBytes: 2700,
    prefetch: false,
  });
  const evicted = [];
  agent.on('evict', ({ query }) => evicted.push(query));
  for (const line of [1, 2, 3]) await agent.query({ subject: BUS + line });
  await eventually(() => expect(evicted).toEqual([`${BUS}2 ? ?`]));
  await expect(start({ policy: () => ({ added() {} }) })).rejects.toThrow(/has no touched, removed, victim/);

  const policy = () => ({ ...newestFirst(), victim() {} });
  const careless = await start({ peers: origin.addresses, policy, cacheBytes: 1500, prefetch: false });
  await careless.query({ subject: `${BUS}1` });
  await expect(careless.query({ subject: `${BUS}2` })).rejects.toThrow(/victim\(\) must return/);
  expect((await careless.status()).cache.entries).toBe(1);
});

test("a folder's files are for paired devices, come with progress, and are read in ranges offline", async () => {
  const folder = join(scratch(), 'site');
  const plan = randomBytes(300_000);
  mkdirSync(folder);
  writeFileSync(join(folder, 'plan.dwg'), plan);
  writeFileSync(join(folder, 'me.ttl'), readFileSync('examples/courier.ttl'));
  const { origin, asker } = await providerAndAsker(folder, {
    profile: join(folder, 'me.ttl'),
    data: join(folder, 'data'),
  });
  expect((await origin.status()).provides).toMatchObject([
    { path: 'site', kind: 'folder', fileCount: 1, audience: 'paired' },
  ]);
  await expect(asker.files.download('site/plan.dwg')).rejects.toBeInstanceOf(daypack.DaypackError);

  await asker.pair(origin.invite().invite);
  expect(await asker.files.list('site')).toMatchObject([{ path: 'site/plan.dwg', held: false }]);
  const onProgress = vi.fn();
  await asker.files.download('site', { onProgress });
  expect(onProgress).toHaveBeenLastCalledWith(expect.objectContaining({ doneBytes: plan.length }));
  await origin.stop();
  const file = await asker.files.open('site/plan.dwg');
  expect(
    (await buffer(file.read({ start: 100_000, end: 200_001 }))).equals(plan.subarray(100_000, 200_001)),
  ).toBe(true);
});

test('status does not call an answer ready that will expire before its slot ends', async () => {
  const origin = await start({ provide: 'examples/traffic.ttl', ttlMs: 3_600_000 });
  const agent = await start({ profile: 'examples/courier.ttl', peers: origin.addresses });
  expect((await agent.pack()).needs.at(-1)).toMatchObject({ state: 'expires' });
  expect((await agent.status()).pack).toMatchObject({
    ready: false,
    verdict: expect.stringContaining('expire'),
  });
});

test('await using stops an agent, which lets go of its folder', async () => {
  const data = scratch();
  {
    await using agent = await daypack.createAgent({ data });
    await expect(daypack.createAgent({ data })).rejects.toMatchObject({ code: 'STORE_FAILED' });
    expect(agent.addresses).toHaveLength(1);
  }
  expect((await start({ data })).problems).toEqual([]);
});

test('the package exports little', () => {
  expect(Object.keys(daypack).sort().join(' ')).toBe(
    'DaypackError InputError LimitError NoProviderError Notice StoreError createAgent textOf',
  );
});
