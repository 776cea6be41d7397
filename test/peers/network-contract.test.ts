import { describe, expect, test } from 'vitest';
import { LimitError, NoProviderError } from '../../src/model/errors.js';
import { parseQuery } from '../../src/model/query.js';
import { PlaceProvider } from '../../src/provider/place-provider.js';
import { about, fact, hosting, modelled, simulated } from './support.js';

const NEWS = [fact('a', 'hello')];
const A = about('a');
const NICE = { lat: 43.7, lon: 7.26 };
const PARIS = { lat: 48.86, lon: 2.35 };

const providersOf = ({ parts }) => parts.map(({ answer }) => answer.provider).sort();
const idsOf = (...nodes) => nodes.map(({ id }) => id).sort();
const northOf = ({ lat, lon }, degrees) => ({ lat: lat + degrees, lon });

function pharmacies(world, ...points) {
  const places = points.map((at) => ({ ...at, id: `urn:x:${at.lat}`, name: '', categories: ['pharmacy'] }));
  return hosting(world.node(), world.clock, new PlaceProvider({ places }));
}

// `chain` links each node to the next, and gives one link for each pair, which `reset` breaks.
describe.each([
  ['the router', simulated],
  ['the modelled network', modelled],
])('%s', (_, newWorld) => {
  test('gives the answer of the origin, and fails for a topic that nobody has', async () => {
    const world = newWorld();
    const [asker, origin] = [world.node(), world.node(NEWS)];
    await world.chain(asker, origin);
    expect([asker.canReach(A), asker.canReach(about('a', 'weather'))]).toEqual([true, false]);
    expect(await world.outcome(asker.fetch(A))).toMatchObject({ answer: { quads: NEWS }, from: origin.id });
    expect((await world.outcome(asker.fetch(about('a', 'weather')))).error).toBeInstanceOf(NoProviderError);
  });

  test('asks every origin in reach, but for a private query only neighbours', async () => {
    const world = newWorld();
    const [far, relay, asker, near] = [world.node(NEWS), world.node(), world.node(), world.node(NEWS)];
    await world.chain(far, relay, asker, near);
    expect(asker.origins(A)).toEqual([near.id, far.id]);
    expect(await world.outcome(asker.fetchAll(A))).toMatchObject({
      parts: [{ from: near.id }, { answer: { provider: far.id }, hops: 2 }],
      missing: [],
    });
    expect(providersOf(await world.outcome(asker.fetchAll(A, { private: true })))).toEqual([near.id]);
  });

  test('asks only the origins whose parts are not held', async () => {
    const world = newWorld();
    const [old, asker, newcomer] = [world.node(NEWS), world.node(), world.node(NEWS)];
    await world.chain(old, asker);
    const held = [(await world.outcome(asker.fetch(A))).answer];
    expect(asker.origins(A, { held })).toEqual([]);
    await world.chain(asker, newcomer);
    expect(asker.origins(A, { held })).toEqual([newcomer.id]);
    expect(providersOf(await world.outcome(asker.fetchAll(A, { held })))).toEqual([newcomer.id]);
    expect(old.shelf.asked).toHaveLength(1);
  });

  test('remembers that an origin had nothing to add, until it announces something else', async () => {
    const world = newWorld();
    const [origin, asker, other] = [world.node(NEWS), world.node(), world.node(NEWS)];
    other.shelf.provide = async () => undefined;
    await world.chain(origin, asker, other);
    const { parts, absent, missing } = await world.outcome(asker.fetchAll(A));
    expect([absent, missing]).toEqual([[other.id], []]);
    const held = [parts[0].answer];
    expect([asker.origins(A, { held }), asker.origins(A).length]).toEqual([[], 2]);
    await world.clock.advance(1000, other.shelf.set([...NEWS, fact('a', 'rain', 'weather')]));
    expect(asker.origins(A, { held })).toEqual([other.id]);
  });

  test('names an origin that leaves before it replies', async () => {
    const world = newWorld();
    const [origin, asker, leaver] = [world.node(NEWS), world.node(), world.node(NEWS)];
    await world.chain(origin, asker, leaver);
    leaver.shelf.delay = () => new Promise((resolve) => world.clock.after(500, resolve));
    world.clock.after(100, () => world.switchOff(leaver));
    expect(await world.outcome(asker.fetchAll(A))).toMatchObject({
      parts: [{ from: origin.id }],
      missing: [leaver.id],
    });
  });

  test('asks only the providers whose places are near enough to count', async () => {
    const world = newWorld();
    const [nice, paris, asker] = [pharmacies(world, NICE), pharmacies(world, PARIS), world.node()];
    await world.chain(paris, asker, nice);
    const asked = async (search) =>
      providersOf(await world.outcome(asker.fetchAll(parseQuery({ category: 'pharmacy', ...search }))));
    expect(await asked({ at: northOf(NICE, 0.01) })).toEqual([nice.id]);
    expect(await asked({ at: PARIS, radiusMetres: 500 })).toEqual([paris.id]);
    expect(await asked({ at: northOf(PARIS, 1), radiusMetres: 500 })).toEqual([paris.id]);
    expect(await asked({ at: NICE, k: 2 })).toEqual(idsOf(nice, paris));
  });

  test("looks beyond a provider's own area when the nearest place lies in another's", async () => {
    const world = newWorld();
    // The point is in the middle of the first provider's area, and outside that of the second.
    const around = pharmacies(world, northOf(NICE, 0.011), northOf(NICE, 0.039));
    const [beside, asker] = [pharmacies(world, northOf(NICE, 0.024)), world.node()];
    await world.chain(around, asker, beside);
    const query = parseQuery({ category: 'pharmacy', at: northOf(NICE, 0.025) });
    expect(providersOf(await world.outcome(asker.fetchAll(query)))).toEqual(idsOf(around, beside));
  });

  test('does not take a part as whole where its scope holds only against its own origin', async () => {
    const world = newWorld();
    const [wide, asker, local] = [
      pharmacies(world, NICE, PARIS),
      world.node(),
      pharmacies(world, northOf(NICE, 1)),
    ];
    await world.chain(wide, asker, local);
    const from = (at) => parseQuery({ category: 'pharmacy', at });
    const held = (await world.outcome(asker.fetchAll(from(NICE)))).parts.map(({ answer }) => answer);
    expect(asker.origins(from(northOf(NICE, 0.1)), { held })).toEqual([]);
    expect(asker.origins(from(northOf(NICE, 0.9)), { held })).toEqual([local.id]);
  });

  test("takes every part of a neighbour's copy", async () => {
    const world = newWorld();
    const [one, holder, other, asker] = [world.node(NEWS), world.node(), world.node(NEWS), world.node()];
    const links = await world.chain(one, holder, other);
    for (const part of (await world.outcome(holder.fetchAll(A))).parts) holder.shelf.keep(part);
    for (const link of links) link.reset();
    await world.chain(holder, asker);
    expect(providersOf(await world.outcome(asker.fetchAll(A)))).toEqual(idsOf(one, other));
  });

  test('does not take back a copy of what it has itself withdrawn', async () => {
    const world = newWorld();
    const [origin, holder] = [world.node(NEWS), world.node()];
    await world.chain(origin, holder);
    holder.shelf.keep(await world.outcome(holder.fetch(A)));
    await world.clock.advance(1000, origin.shelf.set([]));
    expect((await world.outcome(origin.fetchAll(A))).parts).toEqual([]);
  });

  test('follows each origin apart', async () => {
    const world = newWorld();
    const [one, asker, other] = [world.node(NEWS), world.node(), world.node([fact('a', 'other')])];
    const parts = new Map();
    asker.subscribe(A, ({ fetched, origin }) =>
      fetched ? parts.set(fetched.answer.provider, fetched.answer.quads[0][2]) : parts.delete(origin),
    );
    await world.chain(one, asker);
    await world.chain(asker, other);
    expect([...parts.values()]).toEqual(['"hello"', '"other"']);
    other.shelf.set([fact('a', 'changed')]);
    await world.clock.advance(1000, one.shelf.set([]));
    expect([...parts]).toEqual([[other.id, '"changed"']]);
  });

  test("takes a neighbour's copy once the origin has left, if it is fresh enough", async () => {
    const world = newWorld();
    const [origin, holder, asker] = [world.node(NEWS), world.node(), world.node()];
    const links = await world.chain(origin, holder, asker);
    const copy = await world.outcome(holder.fetch(A));
    holder.shelf.keep(copy);
    links[0].reset();
    await world.clock.advance(1000);
    expect(await world.outcome(asker.fetch(A))).toMatchObject({ from: holder.id });
    const { error } = await world.outcome(asker.fetch(A, { freshPast: copy.answer.expiresAt }));
    expect(error).toBeInstanceOf(NoProviderError);
  });

  test('refuses an answer over maxBytes, and stops when it is aborted', async () => {
    const world = newWorld();
    const asker = world.node();
    await world.chain(asker, world.node(NEWS));
    expect((await world.outcome(asker.fetch(A, { maxBytes: 1 }))).error).toBeInstanceOf(LimitError);
    const controller = new AbortController();
    const fetching = world.outcome(asker.fetch(A, { signal: controller.signal }));
    controller.abort(new Error('enough'));
    expect((await fetching).error.message).toBe('enough');
  });

  test('pushes each change to a subscriber until it cancels', async () => {
    const world = newWorld();
    const [asker, origin] = [world.node(), world.node(NEWS)];
    const heard = [];
    const cancel = asker.subscribe(A, (push) => heard.push(push.fetched?.answer.quads[0][2] ?? push.kind));
    await world.chain(asker, origin);
    for (const quads of [[fact('a', 'two')], [], NEWS])
      await world.clock.advance(1000, origin.shelf.set(quads));
    cancel();
    await world.clock.advance(1000, origin.shelf.set([fact('a', 'unheard')]));
    expect(heard).toEqual(['"hello"', '"two"', 'invalid', '"hello"']);
  });
});
