import { describe, expect, test } from 'vitest';
import { Agent } from '../../src/agent/agent.js';
import { ModelledWorld } from '../../src/lab/simulator/world.js';
import { LimitError, NoProviderError } from '../../src/model/errors.js';
import { Query } from '../../src/model/query.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { withFetch } from '../peers/support.js';

const query = new Query('http://example.org/news/a', null, null);
const link = (latencyMs) => ({ latencyMs, bytesPerSecond: 1000 });

function setUp(options = {}, origin = {}) {
  const clock = new SimulatedClock(0);
  const world = new ModelledWorld(clock, options);
  const provider = {
    topics: () => new Set(['*']),
    answer: ({ subject }) => ({ quads: [[subject, 'urn:p', '"x"']], ttlMs: 60_000, sizeBytes: 500 }),
  };
  world.host({ name: 'origin', link: link(40), provider, ...origin });
  const join = (name, spec = {}) => withFetch(world.join({ name, link: link(10), carrier: name, ...spec }));
  const agent = async (name) => {
    const made = new Agent({ clock, network: join(name), cacheBytes: 1000, policy: 'lru', prefetch: false });
    await made.start();
    return made;
  };
  const outcome = async (promise) => {
    const settled = promise.catch((error) => error);
    await clock.advance(2000);
    return settled;
  };
  return { clock, world, provider, join, agent, outcome };
}

describe('a fetch', () => {
  test('takes a round trip and the time to send the answer', async () => {
    const { join, outcome } = setUp();
    expect(await outcome(join('a').fetch(query))).toMatchObject({
      from: 'origin',
      connectMs: 50,
      latencyMs: 550,
    });
  });

  test('that is explicit does not wait for a prefetch, but a prefetch waits for it', async () => {
    const { join, outcome } = setUp();
    const network = join('a');
    const times = async (...kinds) =>
      (await outcome(Promise.all(kinds.map((implicit) => network.fetch(query, { implicit }))))).map(
        (each) => each.latencyMs,
      );
    expect(await times(true, false)).toEqual([550, 550]);
    expect(await times(false, true)).toEqual([550, 1050]);
  });

  test('honours maxBytes, freshPast and its signal', async () => {
    const { join, outcome, clock } = setUp();
    const network = join('a');
    expect(await outcome(network.fetch(query, { maxBytes: 499 }))).toBeInstanceOf(LimitError);
    expect(await outcome(network.fetch(query, { freshPast: 1e6 }))).toBeInstanceOf(NoProviderError);
    const controller = new AbortController();
    clock.after(100, () => controller.abort('enough'));
    expect(await outcome(network.fetch(query, { signal: controller.signal }))).toBe('enough');
  });

  test('goes to the next origin when the nearest drops out on the way', async () => {
    const { join, outcome, world, provider } = setUp({}, { outages: [{ start: 100, end: 5000 }] });
    world.host({ name: 'far', link: link(90), provider });
    expect(await outcome(join('a').fetch(query))).toMatchObject({ from: 'far', latencyMs: 550 + 600 });
  });

  test.each([true, false])(
    "comes from a peer's cache only with sharing (%s), and never if private",
    async (share) => {
      const { agent, join, outcome } = setUp({ share }, { outages: [{ start: 1000, end: Infinity }] });
      await outcome((await agent('holder')).query(query));
      const network = join('asker');
      expect(network.canReach(query)).toBe(share);
      const fetched = await outcome(network.fetch(query));
      if (share) expect(fetched).toMatchObject({ from: 'holder', answer: { provider: 'origin' } });
      else expect(fetched).toBeInstanceOf(NoProviderError);
      expect(await outcome(network.fetch(query, { private: true }))).toBeInstanceOf(NoProviderError);
    },
  );
});

test('an outage cuts a peer off and tells it at both ends', async () => {
  const { join, clock } = setUp();
  const network = join('a', { outages: [{ start: 100, end: 300 }] });
  const heard = [];
  network.onReach(() => heard.push([clock.now(), network.canReach(query)]));
  await clock.advance(1000);
  expect(heard).toEqual([
    [100, false],
    [300, true],
  ]);
});

test('a subscription is renewed before expiry and after an outage, until it is cancelled', async () => {
  const { join, clock } = setUp({}, { outages: [{ start: 70_000, end: 200_000 }] });
  const issued = [];
  const cancel = join('a').subscribe(query, (push) =>
    issued.push(Math.round(push.fetched.answer.issuedAt / 1000)),
  );
  await clock.advance(210_000);
  cancel();
  await clock.advance(1e6);
  expect(issued).toEqual([0, 54, 200]);
});

test.each([true, false])('contacts decide reach, and peers relay only with sharing (%s)', async (share) => {
  const contacts = [
    { at: 0, a: 'desk', b: 'middle', up: true },
    { at: 0, a: 'middle', b: 'end', up: true },
    { at: 3000, a: 'desk', b: 'middle', up: false },
  ];
  const { agent, join, outcome, clock } = setUp({ share, contacts }, { carrier: 'desk' });
  await agent('middle');
  const [end, stranger] = [join('end'), join('stranger')];
  expect(stranger.canReach(query)).toBe(false);
  expect((await outcome(end.fetch(query))).hops).toBe(share ? 2 : undefined);
  await clock.advance(2000);
  expect(end.canReach(query)).toBe(false);
});
