import { describe, expect, test } from 'vitest';
import { TIMING } from '../../src/peers/limits.js';
import { encodeFrame, FRAME } from '../../src/peers/wire/frames.js';
import { encodeAsk } from '../../src/peers/wire/messages.js';
import { about, fact, pair, simulated } from './support.js';

const NEWS = [fact('a', 'hello')];
const DIARY = [fact('a', 'dear diary', 'secret')];
const A = about('a');
const SECRET = about('a', 'secret');

/** Links `node` to `listener`, and gives all the text that the listener is ever sent over that link. */
function tap(world, node, listener) {
  let heard = '';
  const cable = world.link(listener, node, (bytes, from) => {
    if (from === node.id) heard += Buffer.from(bytes).toString('latin1');
    return [{ bytes, delayMs: 1 }];
  });
  return {
    heard: () => heard,
    send: (ask, id) => cable.ends[0].send(encodeFrame(FRAME.ask, id, encodeAsk(ask))),
  };
}

async function household(homeOptions) {
  const world = simulated();
  const [home, laptop, stranger] = [world.node(NEWS, homeOptions), world.node(), world.node()];
  home.shelf.set(NEWS, DIARY);
  pair(home, laptop);
  const [cable] = await world.chain(home, laptop);
  return { world, home, laptop, stranger, cable };
}

describe('what is for paired devices', () => {
  test('reaches one under a signature that covers the audience', async () => {
    const { world, laptop, stranger, cable } = await household();
    const copy = await world.outcome(laptop.fetch(SECRET));
    expect(copy.answer).toMatchObject({ quads: DIARY, audience: 'paired' });
    cable.reset();
    laptop.shelf.keep({ ...copy, answer: { ...copy.answer, audience: undefined } });
    await world.chain(laptop, stranger);
    expect((await world.outcome(stranger.fetchAll(SECRET))).parts).toEqual([]);
    expect(stranger.problems).toEqual([expect.stringMatching(/signature/)]);
  });

  test('is not announced, served, relayed or pushed to a stranger, whatever it claims', async () => {
    const { world, home, laptop, stranger } = await household();
    laptop.shelf.keep(await world.outcome(laptop.fetch(SECRET)));
    const taps = [tap(world, home, stranger), tap(world, laptop, stranger)];
    await world.clock.advance(1000);
    const ways = [
      {},
      { via: [home.id] },
      { except: [] },
      { copyOf: home.id },
      { unless: '' },
      { via: [home.id], unless: '' },
    ];
    for (const { send } of taps)
      ways.forEach((way, id) => void send({ query: SECRET, paired: true, ...way }, 100 + id));
    await world.clock.advance(2 * TIMING.beatMs);
    for (const { heard } of taps) expect(heard()).not.toMatch(/secret|diary/);
    expect(laptop.counters.requestsRelayed).toBeGreaterThan(0);
    expect(stranger.canReach(SECRET)).toBe(false);
    expect((await world.outcome(stranger.fetch(A))).answer.quads).toEqual(NEWS);
  });

  test('passes through paired relays and caches, and by no quicker way through a stranger', async () => {
    const { world, home, laptop, stranger, cable } = await household();
    const phone = world.node();
    pair(laptop, phone);
    home.shelf.set(NEWS, [...DIARY, fact('a', 'in private')]);
    await world.chain(phone, stranger, home);
    await world.chain(phone, laptop);
    expect((await world.outcome(phone.fetch(A))).answer.quads).toHaveLength(2);
    laptop.shelf.keep(await world.outcome(laptop.fetch(SECRET)));
    cable.reset();
    await world.clock.advance(1000);
    expect(await world.outcome(phone.fetch(SECRET))).toMatchObject({
      from: laptop.id,
      answer: { quads: DIARY },
    });
  });

  test('starts with pairing and stops with unpairing, on a link that stays up', async () => {
    const { world, home, laptop, stranger } = await household();
    const heard = [];
    stranger.subscribe(SECRET, (push) => heard.push(push.fetched?.answer.quads[0][2] ?? push.kind));
    await world.chain(laptop, stranger);
    await world.clock.advance(1000, pair(laptop, stranger));
    expect(heard).toEqual(['"dear diary"']);
    laptop.devices.set(stranger.id, false);
    await world.clock.advance(1000, home.shelf.set(NEWS, [fact('a', 'more', 'secret')]));
    expect(heard).not.toContain('"more"');
    expect([stranger.canReach(SECRET), stranger.canReach(A)]).toEqual([false, true]);
  });

  test('is not published in the DHT', async () => {
    const published = [];
    const finder = { offer: (topics) => published.push(...topics), mayFind: () => false };
    await household({ finder });
    expect(published).toContain('http://example.org/news/');
    expect(published.join()).not.toMatch(/secret/);
  });

  test('is all that a paired-only node has, so its devices pass none of it on', async () => {
    const { world, home, laptop, stranger } = await household({ pairedOnly: true });
    await world.chain(home, world.node([fact('a', 'rain', 'weather')]));
    const copy = await world.outcome(laptop.fetch(A));
    expect(copy.answer.audience).toBe('paired');
    laptop.shelf.keep(copy);
    const { heard, send } = tap(world, laptop, stranger);
    await world.clock.advance(1000, send({ query: A, via: [home.id], paired: true }, 7));
    expect(heard()).not.toMatch(new RegExp(`news|hello|weather|${home.id}`));
  });

  test('is asked of no stranger when the query itself must not leak', async () => {
    const { world, home, laptop, stranger } = await household();
    stranger.shelf.set([fact('b', 'bait', 'secret')]);
    const { heard } = tap(world, laptop, stranger);
    await world.clock.advance(1000);
    laptop.subscribe(about('c', 'secret'), () => {}, { pairedOnly: true });
    const { parts } = await world.outcome(laptop.fetchAll(about('c', 'secret'), { pairedOnly: true }));
    expect(parts.map(({ from }) => from)).toEqual([home.id]);
    expect(heard()).not.toMatch(/secret\/c/);
  });
});

describe('own devices', () => {
  async function besideStranger() {
    const world = simulated();
    const [stranger, asker, own] = [
      world.node([fact('a', 'rumour'), fact('b', 'more')]),
      world.node(),
      world.node(NEWS),
    ];
    asker.devices.named.add(own.id);
    await world.chain(stranger, asker);
    return { world, stranger, asker, own };
  }

  test('are asked first, and a stranger only about a subject that they do not know', async () => {
    const { world, stranger, asker, own } = await besideStranger();
    await world.chain(asker, own);
    asker.subscribe(A, () => {});
    expect((await world.outcome(asker.fetchAll(A))).parts).toMatchObject([{ from: own.id }]);
    await world.clock.advance(1000);
    expect(stranger.shelf.asked).toEqual([]);
    expect((await world.outcome(asker.fetch(about('b')))).from).toBe(stranger.id);
  });

  test("make a stranger's cached answer partial when they come into reach", async () => {
    const { world, asker, own } = await besideStranger();
    const held = [(await world.outcome(asker.fetch(A))).answer];
    await world.chain(asker, own);
    expect(asker.origins(A, { held })).toEqual([own.id]);
  });

  test('may give an answer any lifetime, which a stranger may not', async () => {
    const { world, stranger, asker, own } = await besideStranger();
    stranger.shelf.ttlMs = own.shelf.ttlMs = Infinity;
    const { freshUntil } = await world.outcome(asker.fetch(A));
    expect(freshUntil - world.clock.now()).toBeLessThanOrEqual(TIMING.strangerLifeMs);
    await world.chain(asker, own);
    expect((await world.outcome(asker.fetch(A))).freshUntil).toBe(Infinity);
  });
});

test('a node that does not forward announces no route and passes on no request', async () => {
  const world = simulated();
  const [home, laptop, stranger] = [world.node(NEWS), world.node([], { forward: false }), world.node()];
  await world.chain(home, laptop);
  const { heard, send } = tap(world, laptop, stranger);
  send({ query: A, via: [home.id] }, 1);
  send({ query: A, via: [home.id], unless: '' }, 2);
  await world.clock.advance(2 * TIMING.beatMs);
  expect([home.shelf.asked, heard().includes(home.id)]).toEqual([[], false]);
  expect((await world.outcome(laptop.fetch(A))).from).toBe(home.id);
});
