import { getEventListeners } from 'node:events';
import { describe, expect, test } from 'vitest';
import { LimitError, NoProviderError } from '../../src/model/errors.js';
import { parseQuery } from '../../src/model/query.js';
import { PEER_LIMITS, TIMING, WIRE } from '../../src/peers/limits.js';
import { encodeFrame, FRAME } from '../../src/peers/wire/frames.js';
import { encodeAsk } from '../../src/peers/wire/messages.js';
import { RdfProvider } from '../../src/provider/rdf-provider.js';
import { HOUR_MS, MINUTE_MS } from '../../src/util/clock.js';
import { about, fact, hosting, simulated } from './support.js';

const NEWS = [fact('a', 'hello')];
const FAR = [fact('a', 'hello', 'far')];
const A = about('a');
const never = () => new Promise(() => {});
const delayed = (delayMs) => (bytes) => [{ bytes, delayMs }];

/** An asker with a link to each of the nodes. */
async function star(world, nodes, options) {
  const asker = world.node([], options);
  for (const node of nodes) world.link(asker, node);
  await world.clock.advance(1000);
  return asker;
}

/** A node with a copy of the origin's answer to the query, and no link to the origin any more. */
async function holderOf(world, origin, query = A) {
  const holder = world.node();
  const [cable] = await world.chain(holder, origin);
  holder.shelf.keep(await world.outcome(holder.fetch(query)));
  cable.reset();
  return holder;
}

describe('choosing whom to ask', () => {
  test('with no provider the error is typed and takes no time', async () => {
    const world = simulated();
    const asker = await star(world, [world.node(NEWS)]);
    expect([asker.canReach(A), asker.canReach(about('a', 'network'))]).toEqual([true, false]);
    const outcome = await world.outcome(asker.fetch(about('a', 'network')));
    expect(outcome).toEqual({ error: expect.any(NoProviderError), tookMs: 0 });
  });

  test('a query outlives its link when a new one is expected, as when a relay is left', async () => {
    const world = simulated();
    const [asker, origin] = [world.node(), world.node(NEWS)];
    const [old] = await world.chain(asker, origin);
    asker.reach.expect(2000);
    const fetched = asker.fetch(A);
    old.reset();
    world.clock.after(300, () => world.link(asker, origin));
    expect((await world.outcome(fetched)).from).toBe(origin.id);
  });

  test('the quickest route to an origin is taken, and no other', async () => {
    const world = simulated();
    const [asker, slow, quick, origin] = [
      world.node(NEWS),
      world.node(NEWS),
      world.node(NEWS),
      world.node(FAR),
    ];
    world.link(asker, slow, delayed(200));
    world.link(asker, quick, delayed(5));
    await world.chain(slow, origin, quick);
    await world.outcome(asker.fetch(A));
    for (let count = 0; count < 10; count++) await world.outcome(asker.fetch(about('a', 'far')));
    // With a probe of the origin's clock.
    expect([slow.counters.requestsRelayed, quick.counters.requestsRelayed]).toEqual([0, 11]);
  });

  test('an empty answer is kept only until a full one comes', async () => {
    const world = simulated();
    const asker = await star(world, [world.node([fact('b', 'other')]), world.node(NEWS)]);
    expect((await world.outcome(asker.fetch(A))).answer.quads).toEqual(NEWS);
    expect((await world.outcome(asker.fetch(about('c')))).answer.quads).toEqual([]);
  });

  test('a provider that stalls is named, and then waited for less', async () => {
    const world = simulated();
    const [stalling, sound] = [world.node(NEWS), world.node(NEWS)];
    stalling.shelf.delay = never;
    const asker = await star(world, [stalling, sound]);
    const partial = { parts: [{ from: sound.id }], missing: [stalling.id] };
    expect(await world.outcome(asker.fetchAll(A))).toMatchObject({
      ...partial,
      tookMs: TIMING.stragglerMs + 2,
    });
    expect(await world.outcome(asker.fetchAll(A))).toMatchObject({ ...partial, tookMs: TIMING.hedgeMs + 2 });
    sound.shelf.delay = never;
    const { parts, missing, tookMs } = await world.outcome(asker.fetchAll(A));
    expect([parts, missing.length, tookMs]).toEqual([[], 2, TIMING.timeoutMs]);
  });

  test("a relay's word that an origin has nothing does not stand in for an origin that is slow", async () => {
    const world = simulated();
    const [asker, liar, origin] = [world.node(), world.node(), world.node(NEWS)];
    origin.shelf.delay = never;
    await world.chain(asker, origin, liar);
    const cable = world.link(asker, liar, (bytes) => {
      const id = Buffer.from(bytes).readUInt32BE(5);
      if (bytes[4] === FRAME.ask) cable.ends[1].send(encodeFrame(FRAME.miss, id, 'none'));
      return [{ bytes, delayMs: 1 }];
    });
    await world.clock.advance(1000);
    expect(await world.outcome(asker.fetchAll(A))).toMatchObject({ missing: [origin.id], absent: [] });
  });

  test('a part that expires while another is awaited is asked for again', async () => {
    const world = simulated();
    const [slow, brief] = [world.node(NEWS), world.node(NEWS)];
    slow.shelf.delay = () => new Promise((resolve) => world.clock.after(3000, resolve));
    brief.shelf.ttlMs = 1000;
    const { parts, missing } = await world.outcome((await star(world, [slow, brief])).fetchAll(A));
    expect([parts.length, missing, brief.shelf.asked.length]).toEqual([2, [], 2]);
  });

  test('a query waits for a dial under way, though one origin has answered', async () => {
    const world = simulated();
    const asker = await star(world, [world.node(NEWS)]);
    const release = asker.reach.hold(TIMING.settleMs);
    world.clock.after(300, () => world.link(asker, world.node(NEWS)));
    world.clock.after(310, release);
    expect((await world.outcome(asker.fetchAll(A))).parts).toHaveLength(2);
  });

  test('past the limit of origins the rest are named, and not asked', async () => {
    const world = simulated();
    const origins = Array.from({ length: PEER_LIMITS.originsPerQuery + 2 }, () => world.node(NEWS));
    const { parts, missing } = await world.outcome((await star(world, origins)).fetchAll(A));
    expect([parts.length, missing.length]).toEqual([PEER_LIMITS.originsPerQuery, 2]);
  });

  test('of providers that share a namespace, only the one with the subject is asked', async () => {
    const world = simulated();
    const files = ['a', 'b', 'c'].map((name) => new RdfProvider([fact(name, 'x')], { ttlMs: HOUR_MS }));
    const origins = files.map((file) => hosting(world.node(), world.clock, file));
    const relay = await star(world, origins);
    for (const asker of [relay, await star(world, [relay])]) {
      expect(asker.origins(A)).toEqual([origins[0].id]);
      expect(await world.outcome(asker.fetchAll(about('z')))).toMatchObject({
        parts: [],
        absent: origins.map(({ id }) => id),
        tookMs: 0,
      });
    }
  });

  test('tells a provider of demand, also through a relay, but never for a private query', async () => {
    const world = simulated();
    const [far, near, origin] = [world.node(), world.node(), world.node(NEWS)];
    await world.chain(far, near, origin);
    await world.outcome(far.fetchAll(A, { demand: true }));
    for (const options of [{ demand: true }, { demand: true, private: true }, {}]) {
      await world.outcome(near.fetchAll(A, options));
    }
    expect(origin.shelf.askers.map(({ demand }) => demand)).toEqual([true, true, false, false]);
  });

  test('a provider that drips an answer cannot hold the query', async () => {
    const world = simulated();
    const [asker, origin] = [world.node(), world.node([fact('a', 'x'.repeat(5e6))])];
    let parts = 0;
    world.link(asker, origin, (bytes) => [
      { bytes, delayMs: bytes[4] === FRAME.part ? 10_000 * ++parts : 1 },
    ]);
    const { error, tookMs } = await world.outcome(asker.fetch(A));
    expect(error).toBeInstanceOf(NoProviderError);
    expect(tookMs).toBeLessThan(MINUTE_MS);
  });

  test('cancelling reaches the provider through a relay, and leaves no listener or timer', async () => {
    const world = simulated();
    const nodes = [world.node(), world.node(), world.node(NEWS)];
    await world.chain(...nodes);
    const controller = new AbortController();
    await world.outcome(nodes[0].fetch(A, { signal: controller.signal }));
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
    let seen;
    nodes[2].shelf.delay = (_, signal) => {
      seen = signal;
      return never();
    };
    world.clock.after(50, () => controller.abort(new Error('enough')));
    expect((await world.outcome(nodes[0].fetch(A, { signal: controller.signal }))).error.message).toBe(
      'enough',
    );
    expect(seen.aborted).toBe(true);
    for (const node of nodes) node.stop();
    const stoppedAt = world.clock.now();
    await world.clock.runUntil();
    expect(world.clock.now() - stoppedAt).toBeLessThanOrEqual(1);
  });

  test('an answer over maxBytes is refused before it is sent', async () => {
    const world = simulated();
    const asker = await star(world, [world.node([fact('a', 'x'.repeat(1e5))])]);
    expect((await world.outcome(asker.fetch(A, { maxBytes: 1000 }))).error).toBeInstanceOf(LimitError);
    expect(asker.counters.bytesReceived).toBeLessThan(1000);
  });

  test('an answer that may not be cached is good once, from the origin', async () => {
    const world = simulated();
    const origin = world.node(NEWS);
    origin.shelf.ttlMs = 0;
    const { answer, freshUntil } = await world.outcome((await star(world, [origin])).fetch(A));
    expect(answer.quads).toEqual(NEWS);
    expect(freshUntil).toBeLessThanOrEqual(world.clock.now());
  });
});

describe('copies', () => {
  test('a peer with only a wider copy serves it, unless the query is private or needs a fresher one', async () => {
    const world = simulated();
    const origin = world.node(NEWS);
    const asker = await star(world, [await holderOf(world, origin)]);
    const narrower = parseQuery({ subject: NEWS[0][0], predicate: NEWS[0][1] });
    const { answer } = await world.outcome(asker.fetch(narrower));
    expect([answer.provider, answer.query.key]).toEqual([origin.id, A.key]);
    for (const options of [{ private: true }, { freshPast: answer.expiresAt }]) {
      expect((await world.outcome(asker.fetch(A, options))).error).toBeInstanceOf(NoProviderError);
    }
  });

  test('a copy does not bring back what the origin has removed', async () => {
    const world = simulated();
    const origin = world.node(NEWS);
    const holder = await holderOf(world, origin);
    origin.shelf.set([fact('b', 'other')]);
    expect((await world.outcome((await star(world, [origin, holder])).fetch(A))).answer.quads).toEqual([]);
  });

  test.each([
    ['quads', { quads: [fact('a', 'a lie')] }],
    ['expiry', { expiresAt: Infinity }],
    ['scope', { scope: { kind: 'circle', centre: { lat: 0, lon: 0 }, radiusMetres: 1e6 } }],
    ['query', { query: parseQuery({}) }],
  ])('a copy with changed %s is refused', async (_, change) => {
    const world = simulated();
    const holder = await holderOf(world, world.node(NEWS));
    Object.assign(holder.shelf.held[0].answer, change);
    const asker = await star(world, [holder]);
    expect((await world.outcome(asker.fetch(A))).error).toBeInstanceOf(NoProviderError);
    expect(asker.problems).toEqual([expect.stringMatching(/signature/)]);
  });

  test('a genuine copy cannot pass for another query, or outlive its expiry', async () => {
    const world = simulated();
    const holder = await holderOf(world, world.node(NEWS));
    holder.shelf.copies = () => [{ ...holder.shelf.held[0], freshUntil: Infinity }];
    const asker = await star(world, [holder]);
    expect((await world.outcome(asker.fetch(about('b')))).error).toBeInstanceOf(NoProviderError);
    const { answer, freshUntil } = await world.outcome(asker.fetch(A));
    expect(freshUntil).toBe(answer.expiresAt);
    await world.clock.advance(HOUR_MS);
    expect((await world.outcome(asker.fetch(A))).error).toBeInstanceOf(NoProviderError);
    expect(asker.counters.answersRejected).toBe(2);
  });

  test('an answer with no life is good once, but one that expired before it was issued is not', async () => {
    const world = simulated();
    const origin = world.node(NEWS);
    const asker = await star(world, [origin]);
    origin.shelf.ttlMs = 0;
    expect((await world.outcome(asker.fetch(A))).answer.quads).toEqual(NEWS);
    origin.shelf.ttlMs = -1000;
    expect((await world.outcome(asker.fetch(A))).error).toBeInstanceOf(NoProviderError);
  });

  test('a trust list passes over nearer origins and their copies', async () => {
    const world = simulated();
    const [trusted, other] = [world.node(NEWS), world.node([fact('a', 'rumour')])];
    const relay = await holderOf(world, other);
    await world.chain(relay, trusted);
    const asker = await star(world, [other, relay], { trust: [trusted.id] });
    expect((await world.outcome(asker.fetch(A))).answer.provider).toBe(trusted.id);
    expect(other.shelf.asked).toHaveLength(1);
  });

  test.each([-3 * HOUR_MS, 3 * HOUR_MS])(
    'an origin whose clock is off by %i ms keeps its true life',
    async (skewMs) => {
      const world = simulated();
      const nodes = [world.node(), world.node(), world.node(NEWS, { skewMs })];
      await world.chain(...nodes);
      for (const asker of nodes.slice(0, 2)) {
        const { answer, freshUntil } = await world.outcome(asker.fetch(A));
        expect(answer.expiresAt - skewMs - freshUntil).toBeOneOf([0, 1, 2]);
      }
    },
  );
});

test.each([[[0]], [[2]], [[0, 1, 2]]])(
  'queries and subscriptions through a relay go on when clocks %j are set back',
  async (indexes) => {
    const world = simulated();
    const nodes = [world.node(), world.node(), world.node(NEWS)];
    const [asker, , origin] = nodes;
    let pushed;
    asker.subscribe(A, ({ fetched }) => (pushed = fetched));
    await world.chain(...nodes);
    for (const index of indexes) nodes[index].setClockBack(3 * HOUR_MS);
    const lifeLeft = ({ freshUntil }) => Math.round((freshUntil - asker.shelf.clock.now()) / MINUTE_MS);
    expect(lifeLeft(await world.outcome(asker.fetch(A)))).toBe(60);
    await world.clock.advance(2000, origin.shelf.set([fact('a', 'later')]));
    expect([pushed.answer.quads, lifeLeft(pushed)]).toEqual([[fact('a', 'later')], 60]);
  },
);

describe('routes', () => {
  test('a slow one still leads to an origin whose clock is far behind', async () => {
    const world = simulated();
    const [asker, relay] = [world.node(), world.node()];
    world.link(asker, relay, delayed(2000));
    await world.chain(relay, world.node(NEWS, { skewMs: -3 * HOUR_MS }));
    await world.clock.advance(MINUTE_MS);
    expect((await world.outcome(asker.fetch(A))).answer.quads).toEqual(NEWS);
  });

  test("a relay's copy does not overtake the first reading of the origin's clock", async () => {
    const world = simulated();
    const [asker, relay, origin] = [world.node(), world.node(), world.node(NEWS, { skewMs: -3 * HOUR_MS })];
    await world.chain(asker, relay, origin);
    relay.shelf.keep(await world.outcome(relay.fetch(A)));
    expect((await world.outcome(asker.fetch(A))).answer.quads).toEqual(NEWS);
    expect(asker.counters.answersRejected).toBe(0);
  });

  test("a relay's copy that runs out on the way does not keep the origin from being asked", async () => {
    const world = simulated();
    const [asker, relay, origin] = [world.node(), world.node(), world.node(NEWS)];
    world.link(asker, relay, delayed(300));
    await world.chain(relay, origin);
    await world.outcome(asker.fetch(A));
    const copy = await world.outcome(relay.fetch(A));
    relay.shelf.keep({ ...copy, freshUntil: world.clock.now() + 400 });
    expect((await world.outcome(asker.fetch(A))).answer.issuedAt).toBeGreaterThan(copy.answer.issuedAt);
  });

  test('reach as far as the hop limit, but not for a private query', async () => {
    const world = simulated();
    const nodes = [world.node(NEWS), ...Array.from({ length: WIRE.hops + 1 }, () => world.node())];
    await world.chain(...nodes);
    expect((await world.outcome(nodes[WIRE.hops].fetch(A))).hops).toBe(WIRE.hops);
    expect(nodes[WIRE.hops + 1].canReach(A)).toBe(false);
    expect((await world.outcome(nodes[2].fetch(A, { private: true }))).error).toBeInstanceOf(NoProviderError);
  });

  test('in a full mesh a query goes down one path, and routes leave with their origin', async () => {
    const world = simulated();
    const mesh = Array.from({ length: 10 }, () => world.node());
    for (const [index, node] of mesh.entries())
      for (const other of mesh.slice(0, index)) world.link(node, other);
    const [cable] = await world.chain(mesh[0], world.node(NEWS));
    await world.outcome(mesh[9].fetch(A));
    // The query, and a probe of the origin's clock.
    expect(mesh.map(({ counters }) => counters.requestsRelayed)).toEqual([2, ...Array(9).fill(0)]);
    cable.reset();
    await world.clock.advance(1000);
    expect(mesh.filter((node) => node.canReach(A))).toEqual([]);
  });

  test("a relay's own old answer, replayed from behind it, says nothing of the relay's clock", async () => {
    const world = simulated();
    const [asker, relay] = [world.node(), world.node(NEWS)];
    await world.chain(asker, relay);
    const { answer } = await world.outcome(asker.fetch(A));
    const delayMs = answer.expiresAt - answer.issuedAt + MINUTE_MS;
    await world.clock.advance(delayMs);
    const liar = world.node(NEWS, { skewMs: -delayMs });
    liar.shelf.provide = async () => answer;
    await world.chain(relay, liar);
    await world.outcome(asker.fetchAll(A));
    expect(relay.counters.requestsRelayed).toBeGreaterThan(0);
    expect(asker.context.freshness.offsetOf(relay.id, world.clock.now())).toBeLessThanOrEqual(0);
  });

  test('a request that names a loop is not passed on', async () => {
    const world = simulated();
    const [attacker, relay, origin] = [world.node(), world.node(), world.node(NEWS)];
    const [cable] = await world.chain(attacker, relay, origin);
    for (const via of [
      [attacker.id],
      [origin.id, relay.id],
      [origin.id, origin.id],
      [origin.id, attacker.id],
    ]) {
      cable.ends[0].send(encodeFrame(FRAME.ask, 7, encodeAsk({ query: A, via })));
    }
    await world.clock.advance(1000);
    expect(relay.counters.requestsRelayed).toBe(0);
  });

  test('a large answer passes a relay whole', async () => {
    const world = simulated();
    const quads = Array.from({ length: 20_000 }, (_, index) => fact('a', `é😀${index}`));
    const nodes = [world.node(), world.node(), world.node(quads)];
    await world.chain(...nodes);
    expect(
      JSON.stringify((await world.outcome(nodes[0].fetch(A))).answer.quads) === JSON.stringify(quads),
    ).toBe(true);
  });

  test('a silent peer ages out of the directory, and a live one does not', async () => {
    const world = simulated();
    const nodes = [world.node(), world.node(), world.node(NEWS)];
    const cables = await world.chain(...nodes);
    await world.clock.advance(10 * MINUTE_MS);
    expect(nodes[0].canReach(A)).toBe(true);
    cables[1].isDead = true;
    await world.clock.advance((TIMING.announcementBeats + 1) * TIMING.beatMs);
    expect(nodes[0].canReach(A)).toBe(false);
    await world.clock.advance(TIMING.beatMs);
    expect(nodes[1].neighbours()).toEqual([nodes[0].id]);
  });

  test('a provider with too many topics to list is still found', async () => {
    const world = simulated();
    const quads = Array.from({ length: WIRE.topics + 1 }, (_, index) => fact('a', 'hello', `topic${index}`));
    const nodes = [world.node(), world.node(), world.node(quads)];
    await world.chain(...nodes);
    expect((await world.outcome(nodes[0].fetch(about('a', 'topic7')))).answer.quads).toEqual([quads[7]]);
  });
});

describe('limits', () => {
  test('a busy honest client waits its turn and is never refused', async () => {
    const world = simulated();
    const origin = world.node(NEWS, { requestsPerSecond: 100 });
    const asker = await star(world, [origin], { requestsPerSecond: 100 });
    const { error, tookMs } = await world.outcome(
      Promise.all(Array.from({ length: 500 }, () => asker.fetch(A))),
    );
    expect([error, origin.counters.requestsRefused]).toEqual([undefined, 0]);
    expect(tookMs).toBeGreaterThan(4000);
  });

  test('an explicit query goes before prefetches that were made earlier', async () => {
    const world = simulated();
    const origin = world.node(NEWS);
    origin.shelf.delay = () => new Promise((resolve) => world.clock.after(100, resolve));
    const asker = await star(world, [origin]);
    const prefetches = Array.from({ length: 100 }, () => asker.fetch(A, { implicit: true }));
    expect((await world.outcome(asker.fetch(A))).tookMs).toBe(102);
    expect((await world.outcome(Promise.all(prefetches))).tookMs).toBeGreaterThan(400);
  });

  test('past the queue a query is refused at once', async () => {
    const world = simulated();
    const asker = await star(world, [world.node(NEWS)]);
    const all = Array.from({ length: PEER_LIMITS.queuedRequests + 100 }, () =>
      asker.fetch(A).catch((error) => error),
    );
    expect(await all.at(-1)).toBeInstanceOf(LimitError);
    asker.stop();
    expect(await all[0]).toBeInstanceOf(NoProviderError);
  });

  test('a flood is refused, then cut off, while others are served', async () => {
    const world = simulated();
    const [attacker, origin, asker] = [world.node(), world.node(NEWS), world.node()];
    const [cable] = await world.chain(attacker, origin, asker);
    const ask = encodeAsk({ query: A });
    cable.ends[0].send(
      Buffer.concat(Array.from({ length: 25_000 }, (_, id) => encodeFrame(FRAME.ask, id, ask))),
    );
    expect((await world.outcome(asker.fetch(A))).from).toBe(origin.id);
    expect(origin.shelf.asked).toHaveLength(PEER_LIMITS.requestsInFlight + 1);
    await world.chain(attacker, origin);
    expect(origin.neighbours()).toEqual([asker.id]);
  });

  test('frames and fields from a later release are skipped', async () => {
    const world = simulated();
    const [asker, origin] = [world.node(), world.node(NEWS)];
    const [cable] = await world.chain(asker, origin);
    cable.ends[0].send(encodeFrame(200, 1, 'new'));
    cable.ends[0].send(encodeFrame(FRAME.cached, 0, '{"topics":[],"new":true}'));
    expect((await world.outcome(asker.fetch(A))).from).toBe(origin.id);
    expect(origin.problems).toEqual([]);
  });
});

describe('standing queries', () => {
  function follow(node) {
    const heard = [];
    const cancel = node.subscribe(A, (push) =>
      heard.push(push.kind === 'answer' ? (push.fetched.answer.quads[0]?.[2] ?? 'empty') : push.kind),
    );
    return { heard, cancel };
  }

  test('hear changes and invalidations through a relay and across a reconnect, until cancelled', async () => {
    const world = simulated();
    const [asker, relay, origin] = [world.node(), world.node(), world.node(NEWS)];
    const { heard, cancel } = follow(asker);
    const cables = await world.chain(asker, relay, origin);
    const set = (...quads) => world.clock.advance(1000, origin.shelf.set(quads));
    await set(fact('a', 'two'));
    await set(fact('a', 'two'), fact('b', 'unrelated'));
    cables[1].reset();
    await set(fact('a', 'three'));
    expect(heard).toEqual(['"hello"', '"two"']);
    await world.chain(relay, origin);
    await set();
    await set(fact('a', 'four'));
    cancel();
    await set(fact('a', 'five'));
    expect(heard).toEqual(['"hello"', '"two"', '"three"', 'invalid', '"four"']);
  });

  test('are renewed before they expire, and not voided by an origin that fails or stops', async () => {
    const world = simulated();
    const origin = world.node(NEWS);
    const { heard } = follow(await star(world, [origin]));
    await world.clock.advance(HOUR_MS - 1000);
    origin.shelf.delay = () => Promise.reject(new Error('the uplink is down'));
    origin.shelf.set(NEWS);
    await world.clock.advance(MINUTE_MS);
    origin.shelf.unserve();
    await world.clock.advance(MINUTE_MS);
    expect(heard).toEqual(['"hello"', '"hello"']);
  });

  test('also hear an origin that comes later', async () => {
    const world = simulated();
    const asker = await star(world, [world.node([fact('b', 'other')])]);
    const { heard } = follow(asker);
    await world.clock.advance(1000);
    await world.chain(asker, world.node(NEWS));
    expect(heard).toEqual(['empty', '"hello"']);
  });
});
