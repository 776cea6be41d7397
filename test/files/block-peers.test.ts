import { expect, test } from 'vitest';
import { BlockPeers } from '../../src/files/blocks/block-peers.js';
import { blockIdOf } from '../../src/files/content/content.js';
import { nodeCrypto } from '../../src/node/crypto.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';

const bytes = new Uint8Array(1000).fill(7);
const block = { id: blockIdOf(bytes, nodeCrypto), sizeBytes: bytes.length };

/** A laptop whose neighbours each hold the block, and can be frozen, woken and cut off. */
function laptopWith(...names) {
  const clock = new SimulatedClock();
  const common = { clock, crypto: nodeCrypto, devices: { isPaired: () => true } };
  const near = new Set(names);
  const holders = Object.fromEntries(names.map((name) => [name, holder()]));

  function holder() {
    const peers = new BlockPeers({ ...common, neighbours: () => ['laptop'], open: undefined });
    peers.serve(async () => ({ bytes }));
    let backlog;
    let laptopEnd;
    const deliver = (task) => (backlog ? backlog.push(task) : clock.after(1, task));
    return {
      freeze() {
        backlog = [];
      },
      wake() {
        for (const task of backlog) clock.after(1, task);
        backlog = undefined;
      },
      cut: () => laptopEnd.onClose(),
      open(name) {
        const ends = [name, 'laptop'].map((peer, side) => ({
          peer,
          listen: (onBytes, onClose) => Object.assign(ends[side], { onBytes, onClose }),
          send: (sent) => deliver(() => ends[1 - side].onBytes(sent)),
          close: () => {},
        }));
        [laptopEnd] = ends;
        peers.accept(ends[1]);
        return laptopEnd;
      },
    };
  }

  const laptop = new BlockPeers({
    ...common,
    neighbours: () => [...near],
    open: async (name) => holders[name].open(name),
  });
  function fetch() {
    const outcome = { state: 'waiting' };
    laptop.fetch({ origin: 'home', block }).then((got) => (outcome.state = got ? 'fetched' : 'failed'));
    return outcome;
  }
  return { clock, near, fetch, ...holders };
}

async function stalled(...names) {
  const world = laptopWith(...names);
  world.home.freeze();
  const first = world.fetch();
  await world.clock.advance(10_010);
  return { ...world, first };
}

test('the rest of a transfer fails at once when its origin has stalled', async () => {
  const { clock, fetch, first } = await stalled('home');
  const next = fetch();
  await clock.advance(1);
  expect([first.state, next.state]).toEqual(['failed', 'failed']);
});

test('a transfer that is tried again goes on as soon as its stalled origin wakes', async () => {
  const { clock, fetch, home } = await stalled('home');
  await clock.advance(1000);
  const again = fetch();
  await clock.advance(1000);
  home.wake();
  await clock.advance(10);
  expect(again.state).toBe('fetched');
});

test('another holder is asked before an origin that has stalled', async () => {
  const { clock, fetch, first } = await stalled('home', 'phone');
  await clock.advance(1000);
  const next = fetch();
  await clock.advance(10);
  expect([first.state, next.state]).toEqual(['fetched', 'fetched']);
});

test('a peer that was dropped while it hung is asked at once over its next link', async () => {
  const { clock, fetch, home, near } = laptopWith('home');
  home.freeze();
  fetch();
  await clock.advance(5000);
  near.delete('home');
  home.cut();
  await clock.advance(1);
  near.add('home');
  home.wake();
  const again = fetch();
  await clock.advance(10);
  expect(again.state).toBe('fetched');
});

test('a block is asked for again when the channel to a peer that has restarted turns out to be dead', async () => {
  const { clock, fetch, home } = laptopWith('home');
  fetch();
  await clock.advance(10);
  home.freeze();
  const next = fetch();
  await clock.advance(10);
  home.cut();
  home.wake();
  await clock.advance(10);
  expect(next.state).toBe('fetched');
});
