import { multiaddr } from '@multiformats/multiaddr';
import { describe, expect, test } from 'vitest';
import { about, eventually, fact, liveNode } from './support.js';

const DIARY = [fact('a', 'x'.repeat(3_000_000), 'secret')];
const SECRET = about('a', 'secret');

const pair = (inviter, joiner) => joiner.pairing.join(inviter.pairing.invite().invite);
/** It listens nowhere, as if behind a NAT. */
const hidden = (options) => liveNode([], { listen: [], ...options });
const through = (relay, peer) => multiaddr(`${relay.address}/p2p-circuit/p2p/${peer.id}`);

/** The relay forwards no queries, so all that passes between the two devices goes through a circuit. */
async function behindNats(options) {
  const relay = await liveNode([], { servesCircuits: true, forward: false, ...options });
  const [home, laptop] = [await hidden(options), await hidden(options)];
  for (const device of [home, laptop]) await pair(relay, device);
  await eventually(() => [...home.relays(), ...laptop.relays()]).toEqual([relay.id, relay.id]);
  await pair(home, laptop);
  home.shelf.set([], DIARY);
  await eventually(() => laptop.canReach(SECRET)).toBe(true);
  return { relay, home, laptop };
}

describe('a relay', () => {
  test.each([
    ['by default', {}],
    ['when all are paired-only', { pairedOnly: true }],
    ['with a swarm key', { swarmKey: 'ab'.repeat(32) }],
  ])("lets devices pair and pass far more than libp2p's usual limit, %s", async (_, options) => {
    const { relay, home, laptop } = await behindNats(options);
    const { from, answer } = await laptop.fetch(SECRET);
    expect([from, answer.sizeBytes > 3_000_000, laptop.isRelayed(home.id)]).toEqual([home.id, true, true]);
    expect(relay.counters.bytesReceived).toBeLessThan(10_000);
    expect([...relay.problems, ...home.problems, ...laptop.problems]).toEqual([]);
  });

  test('serves no stranger, and is not used by one', async () => {
    const { relay, home } = await behindNats();
    const stranger = await hidden();
    await stranger.connect(relay.address);
    await expect(stranger.libp2p.dial(through(relay, home))).rejects.toThrow();
    expect([stranger.relays(), stranger.neighbours()]).toEqual([[], [relay.id]]);
    // Even one that takes the relay for its own gets no reservation there.
    const eager = await hidden();
    eager.deviceList.isPaired = () => true;
    await eager.connect(relay.address);
    await expect(eager.libp2p.dial(through(relay, home))).rejects.toThrow();
    expect(relay.libp2p.services.relay.reservations.size).toBe(2);
  });

  test('ends the circuits of a device that is unpaired from it', async () => {
    const { relay, home, laptop } = await behindNats();
    await relay.pairing.unpair(laptop.id);
    await eventually(() => home.neighbours()).toEqual([relay.id]);
    await expect(home.libp2p.dial(through(relay, laptop))).rejects.toThrow();
    await eventually(() => laptop.relays()).toEqual([]);
  });

  test('brings devices together again after it was away', async () => {
    const { relay, home, laptop } = await behindNats();
    await relay.setReachable(false);
    await eventually(() => laptop.neighbours()).toEqual([]);
    await relay.setReachable(true);
    await eventually(() => laptop.neighbours()).toContain(home.id);
  });

  test('is left for a direct connection once there can be one, with no break in service', async () => {
    const relay = await liveNode([], { servesCircuits: true, forward: false });
    const [home, laptop] = [await liveNode([fact('a', 'hello')]), await hidden()];
    for (const device of [home, laptop]) await pair(relay, device);
    await eventually(() => [...home.relays(), ...laptop.relays()]).toHaveLength(2);
    await laptop.libp2p.dial(through(relay, home));
    await pair(home, laptop);
    expect(laptop.isRelayed(home.id)).toBe(true);
    const kinds = () => laptop.libp2p.getConnections(home.libp2p.peerId).map(({ direct }) => direct);
    while (kinds().includes(false)) expect((await laptop.fetch(about('a'))).from).toBe(home.id);
    expect([kinds(), (await laptop.fetch(about('a'))).from]).toEqual([[true], home.id]);
  });
});

test('an announced address goes first in an invite', async () => {
  const node = await liveNode([], { announce: ['/dns4/home.example/tcp/4001'] });
  expect(node.pairing.invite().addresses[0]).toBe('/dns4/home.example/tcp/4001');
});
