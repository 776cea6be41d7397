import { describe, expect, test } from 'vitest';
import { LimitError, NoProviderError } from '../../src/model/errors.js';
import { about, fact, modelled, simulated } from './support.js';

const NEWS = [fact('a', 'hello')];
const A = about('a');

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

  test('asks a neighbour before an origin behind a relay, and that only if the query is not private', async () => {
    const world = newWorld();
    const [far, relay, asker, near] = [world.node(NEWS), world.node(), world.node(), world.node(NEWS)];
    const links = await world.chain(far, relay, asker, near);
    expect((await world.outcome(asker.fetch(A))).answer.provider).toBe(near.id);
    links[2].reset();
    await world.clock.advance(1000);
    expect(await world.outcome(asker.fetch(A))).toMatchObject({ answer: { provider: far.id }, hops: 2 });
    expect((await world.outcome(asker.fetch(A, { private: true }))).error).toBeInstanceOf(NoProviderError);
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
    for (const quads of [[fact('a', 'two')], NEWS]) await world.clock.advance(1000, origin.shelf.set(quads));
    cancel();
    await world.clock.advance(1000, origin.shelf.set([fact('a', 'unheard')]));
    expect(heard).toEqual(['"hello"', '"two"', '"hello"']);
  });
});
