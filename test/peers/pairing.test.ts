import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startNetwork } from '../../src/node/network.js';
import { startNode } from '../../src/node/start-node.js';
import { parseAddress } from '../../src/peers/libp2p/addresses.js';
import { decodeInvite, encodeInvite } from '../../src/peers/pairing/invite.js';
import { MINUTE_MS, wallClock } from '../../src/util/clock.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

async function device(options = {}) {
  const problems = [];
  const node = await startNode({
    dht: false,
    onProblem: ({ message }) => problems.push(message),
    ...options,
  });
  onTestFinished(() => node.stop());
  const { network } = node;
  return { ...node, id: network.id, pairing: network.pairing, address: network.addresses()[0], problems };
}

const pair = (inviter, joiner) => joiner.pairing.join(inviter.pairing.invite().invite);
const pairedWith = async (node) =>
  (await node.status()).paired.map(({ peerId, connected }) => [peerId, connected]);
const expectConnected = (node, other) =>
  eventually(async () => expect(await pairedWith(node)).toEqual([[other.id, true]]));
const portOf = (node) => Number(node.address.split('/')[4]);

/** A port that accepts connections and never speaks, like an address that has gone dead behind a firewall. */
async function silentPort(port = 0) {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => {}).resume()));
  await new Promise((resolve) => server.listen(port, '127.0.0.1', resolve));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return { address: parseAddress(`/ip4/127.0.0.1/tcp/${server.address().port}`), sockets };
}

describe('invites', () => {
  test('one pairs two devices with no discovery, and works only once', async () => {
    const [home, laptop, thief] = [await device(), await device(), await device()];
    const { invite } = home.pairing.invite();
    expect(await laptop.pairing.join(`"${invite.slice(0, 40)}\r\n  ${invite.slice(40)}"`)).toBe(home.id);
    expect([await pairedWith(home), await pairedWith(laptop)]).toEqual([
      [[laptop.id, true]],
      [[home.id, true]],
    ]);
    await expect(thief.pairing.join(invite)).rejects.toMatchObject({
      code: 'PAIRING_FAILED',
      message: expect.stringContaining('has been used'),
    });
    expect([home.network.deviceList.isPaired(thief.id), await pairedWith(thief)]).toEqual([false, []]);
  });

  test('one ends after ten minutes, even if its timer slept', async () => {
    let sleptMs = 0;
    const home = await startNetwork({ clock: { now: () => Date.now() + sleptMs, after: wallClock.after } });
    onTestFinished(() => home.stop());
    const laptop = await device();
    const [first, second] = [home.pairing.invite(), home.pairing.invite()];
    sleptMs = 9 * MINUTE_MS;
    await laptop.pairing.join(first.invite);
    sleptMs = 10 * MINUTE_MS;
    await expect(laptop.pairing.join(second.invite)).rejects.toThrow(/expired/);
  });

  test('a wrong secret, a cut invite and its own invite are refused', async () => {
    const [home, laptop] = [await device(), await device()];
    const { invite } = home.pairing.invite();
    const forged = encodeInvite({ ...decodeInvite(invite), secret: new Uint8Array(16) });
    await expect(laptop.pairing.join(forged)).rejects.toThrow(/used or has expired/);
    for (let length = 0; length < invite.length; length++) {
      expect(() => decodeInvite(invite.slice(0, length))).toThrow(/not an invite|cut short/);
    }
    await expect(home.pairing.join(invite)).rejects.toThrow(/other device/);
    expect(await laptop.pairing.join(invite)).toBe(home.id);
  });

  test('dead addresses do not hold up the live one, and another peer at one never sees the secret', async () => {
    const [home, laptop, other] = [await device(), await device(), await device()];
    const dead = [await silentPort(), await silentPort(), await silentPort()];
    const invite = decodeInvite(home.pairing.invite().invite);
    const addresses = [
      ...dead.map(({ address }) => address),
      parseAddress(other.address),
      ...invite.addresses,
    ];
    expect(await laptop.pairing.join(encodeInvite({ ...invite, addresses }))).toBe(home.id);
    // One after another, the first two would have used up the whole time that a dial has.
    expect(dead.map(({ sockets }) => sockets.length)).toEqual([1, 1, 1]);
    expect(laptop.network.libp2p.getPeers().map(String)).toEqual([home.id]);
  });

  test('a pairing that one side cannot store is made on neither', async () => {
    const data = scratch();
    const [home, broken] = [await device(), await device({ data })];
    mkdirSync(join(data, 'devices.json'));
    await expect(pair(home, broken)).rejects.toThrow(/cannot save/);
    await expect(pair(broken, home)).rejects.toThrow(/could not store/);
    expect([await pairedWith(home), await pairedWith(broken)]).toEqual([[], []]);
  });
});

describe('after a restart', () => {
  async function pairedThenStopped(options = {}) {
    const folders = [scratch(), scratch()];
    const start = (index, more = {}) => device({ data: folders[index], ...options, ...more });
    const before = [await start(0), await start(1)];
    await pair(...before);
    await Promise.all(before.map((node) => node.stop()));
    return { start, before, folders };
  }

  test.each([{}, { pairedOnly: true }])('both find each other on default ports, with %o', async (options) => {
    const { start } = await pairedThenStopped(options);
    const [home, laptop] = await Promise.all([start(0), start(1)]);
    await expectConnected(home, laptop);
    await expectConnected(laptop, home);
    expect([...home.problems, ...laptop.problems]).toEqual([]);
  });

  test('each in turn may get a new address', async () => {
    const { start, before, folders } = await pairedThenStopped();
    for (const index of [0, 1]) {
      await silentPort(portOf(before[index]));
      const nodes = [await start(0), await start(1)];
      expect(portOf(nodes[index])).not.toBe(portOf(before[index]));
      await expectConnected(nodes[0], nodes[1]);
      await eventually(() =>
        expect(readFileSync(join(folders[1 - index], 'devices.json'), 'utf8')).toContain(
          `/tcp/${portOf(nodes[index])}"`,
        ),
      );
      await Promise.all(nodes.map((node) => node.stop()));
    }
  });

  test('a device that was away learns that it is unpaired', async () => {
    const { start, before } = await pairedThenStopped();
    const home = await start(0);
    expect(await pairedWith(home)).toEqual([[before[1].id, false]]);
    await home.pairing.unpair(before[1].id);
    await expect(home.pairing.unpair(before[1].id)).rejects.toThrow(/is not paired/);
    const laptop = await start(1);
    await eventually(async () => expect(await pairedWith(laptop)).toEqual([]));
    await pair(home, laptop);
    await expectConnected(laptop, home);
  });

  test('a damaged list is set aside and reported', async () => {
    const data = scratch();
    writeFileSync(join(data, 'devices.json'), '{"paired":[{');
    expect((await device({ data })).problems).toEqual([expect.stringContaining('pair again')]);
    expect(readFileSync(join(data, 'devices.json.damaged'), 'utf8')).toBe('{"paired":[{');
  });

  test('a peer named with no peer id is still known as an own device while it is away', async () => {
    const home = await device();
    const options = { data: scratch(), peers: home.address.replace(/\/p2p.*/, '') };
    const laptop = await device(options);
    await eventually(() => expect(laptop.network.deviceList.isOwn(home.id)).toBe(true));
    await Promise.all([home.stop(), laptop.stop()]);
    const { deviceList } = (await device(options)).network;
    expect([deviceList.isOwn(home.id), deviceList.isPaired(home.id)]).toEqual([true, false]);
  });
});

describe('pairedOnly', () => {
  const route = { subject: 'http://example.org/traffic/route1' };

  test('a stranger gets nothing, even while an invite is open, and is not dialled', async () => {
    const home = await device({ pairedOnly: true, provide: 'examples/traffic.ttl' });
    const stranger = await device();
    await expect(stranger.network.connect(home.address, { once: true })).rejects.toThrow(/cannot reach/);
    await expect(home.network.connect(stranger.address, { once: true })).rejects.toThrow(/not paired/);
    home.pairing.invite();
    await expect(stranger.network.connect(home.address, { once: true })).rejects.toThrow(/cannot reach/);
    await expect(stranger.agent.query(route)).rejects.toThrow(/no provider/);
    expect(home.network.neighbours()).toEqual([]);
  });

  test('a device is served from its pairing to its unpairing', async () => {
    const home = await device({ pairedOnly: true, provide: 'examples/traffic.ttl' });
    const laptop = await device({ pairedOnly: true });
    await pair(home, laptop);
    expect((await laptop.agent.query(route)).provider).toBe(home.id);
    home.pairing.invite();
    await home.pairing.unpair(laptop.id);
    expect([home.network.neighbours(), await pairedWith(home), await pairedWith(laptop)]).toEqual([
      [],
      [],
      [],
    ]);
  });

  test('it cannot go with public', async () => {
    await expect(device({ pairedOnly: true, public: true })).rejects.toThrow(/both public and/);
  });
});
