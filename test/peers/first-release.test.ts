import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { wallClock } from '../../src/util/clock.js';
import { releaseDir } from '../support/release.js';
import { about, eventually, fact, liveNode, TestResponder } from './support.js';

const A = about('a');
const quadsOf = ({ parts }) => parts.flatMap(({ answer }) => answer.quads).sort();

/** A peer of release 1.0.0, over TCP. */
async function releasedNode(quads = [], options = {}) {
  const { startNetwork } = await import(
    pathToFileURL(join(await releaseDir(), 'dist/peers/libp2p-network.js')).href
  );
  const problems = [];
  const network = await startNetwork({
    clock: wallClock,
    onProblem: (error) => problems.push(error),
    ...options,
  });
  onTestFinished(async () => {
    await network.stop();
    expect(problems).toEqual([]);
  });
  const shelf = new TestResponder(network, quads);
  const provide = shelf.provide.bind(shelf);
  Object.assign(shelf, {
    provide: (query) => provide(query, undefined, {}),
    cached: (query) => shelf.copies(query)[0],
  });
  return Object.assign(network, { shelf, address: network.addresses()[0] });
}

describe('with peers of the first release', () => {
  test('parts are gathered from them, and through one whose cache holds just one part', async () => {
    const [old, young] = [await releasedNode([fact('a', 'old')]), await liveNode([fact('a', 'young')])];
    const [relay, asker] = [await releasedNode(), await liveNode()];
    await relay.connect(old.address);
    relay.shelf.keep(await relay.fetch(A));
    await relay.connect(young.address);
    await asker.connect(relay.address);
    await eventually(() => asker.origins(A)).toHaveLength(2);
    // The second time the origins' clocks are known, so the relay is free to answer from its cache.
    for (let round = 0; round < 2; round++) {
      expect(quadsOf(await asker.fetchAll(A))).toEqual([fact('a', 'old'), fact('a', 'young')]);
    }
    await old.stop();
    await young.stop();
    await eventually(() => asker.origins(A)).toEqual([]);
    expect(quadsOf(await asker.fetchAll(A))).toEqual([fact('a', 'old')]);
  });

  test('they fetch from a newer origin, through a newer relay and from a newer cache', async () => {
    const [origin, relay, asker] = [
      await liveNode([fact('a', 'young')]),
      await liveNode(),
      await releasedNode(),
    ];
    origin.shelf.providedExtent = () => ({ areas: [], subjects: new Set([A.subject]) });
    origin.shelf.set(origin.shelf.quads);
    await relay.connect(origin.address);
    await asker.connect(relay.address);
    await eventually(() => asker.canReach(A)).toBe(true);
    expect(await asker.fetch(A)).toMatchObject({ hops: 2, answer: { provider: origin.id } });
    relay.shelf.keep(await relay.fetch(A));
    await origin.stop();
    await eventually(() => asker.fetch(A).catch(() => {})).toMatchObject({ hops: 1, from: relay.id });
  });

  test('subscriptions hear changes both ways', async () => {
    const [old, young] = [
      await releasedNode([fact('a', 'one')]),
      await liveNode([fact('a', 'one', 'weather')]),
    ];
    await young.connect(old.address);
    const heard = [];
    const listener = (push) => heard.push(push.fetched?.answer.quads[0][2]);
    young.subscribe(A, listener);
    old.subscribe(about('a', 'weather'), listener);
    await eventually(() => heard).toHaveLength(2);
    old.shelf.set([fact('a', 'two')]);
    young.shelf.set([fact('a', 'two', 'weather')]);
    await eventually(() => heard).toEqual(['"one"', '"one"', '"two"', '"two"']);
  });

  test('a member of a private swarm still gets the public share of an answer, and no more', async () => {
    const swarmKey = 'ab'.repeat(32);
    const devices = { isPaired: () => true, isOwn: () => false, onChange: () => () => {} };
    const young = await liveNode([], { swarmKey, devices });
    young.shelf.set([fact('a', 'public')], [fact('a', 'paired')]);
    const [old, member] = [await releasedNode([], { swarmKey }), await liveNode([], { swarmKey, devices })];
    await old.connect(young.address);
    await member.connect(young.address);
    expect((await old.fetch(A)).answer.quads).toEqual([fact('a', 'public')]);
    expect((await member.fetch(A)).answer.quads).toHaveLength(2);
  });
});
