import { randomBytes } from 'node:crypto';
import { connect, createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { InputError, NoProviderError } from '../../src/model/errors.js';
import { nodeCrypto } from '../../src/node/crypto.js';
import { createBareNode } from '../../src/node/network.js';
import { newPrivateKey, peerIdOf } from '../../src/peers/identity.js';
import { parseAddress } from '../../src/peers/libp2p/addresses.js';
import { PROTOCOL } from '../../src/peers/libp2p/create-libp2p.js';
import { encodeFrame, FRAME } from '../../src/peers/wire/frames.js';
import { about, eventually, fact, liveNode } from './support.js';

const NEWS = [fact('a', 'hello')];
const newSwarmKey = () => `/key/swarm/psk/1.0.0/\n/base16/\n${randomBytes(32).toString('hex')}\n`;
const withoutId = (address) => address.replace(/\/p2p\/.*/, '');

/** A libp2p node that speaks no Daypack of its own. */
async function bareNode() {
  const node = await createBareNode({
    privateKey: newPrivateKey(nodeCrypto),
    listen: ['/ip4/127.0.0.1/tcp/0'],
  });
  await node.start();
  onTestFinished(() => node.stop());
  return node;
}

describe('fetching over TCP', () => {
  test('the first query after the start waits for the dial, and gets a signed answer', async () => {
    const privateKey = newPrivateKey(nodeCrypto);
    const origin = await liveNode(NEWS, { privateKey });
    const asker = await liveNode([], { peers: [origin.address] });
    const { answer, from, hops, freshUntil } = await asker.fetch(about('a'));
    expect({ quads: answer.quads, provider: answer.provider, from, hops }).toEqual({
      quads: NEWS,
      provider: peerIdOf(privateKey, nodeCrypto),
      from: origin.id,
      hops: 1,
    });
    expect(origin.address.endsWith(`/p2p/${origin.id}`)).toBe(true);
    expect(answer.signature).toHaveLength(64);
    expect(freshUntil).toBeLessThanOrEqual(answer.expiresAt);
    await expect(asker.fetch(about('a', 'weather'))).rejects.toThrow(NoProviderError);
  });

  test('a chain of three answers between ends that never meet', async () => {
    const origin = await liveNode(NEWS);
    const middle = await liveNode([], { peers: [withoutId(origin.address)] });
    const asker = await liveNode([], { peers: [middle.address] });
    await eventually(() => asker.canReach(about('a'))).toBe(true);
    expect(await asker.fetch(about('a'))).toMatchObject({
      from: middle.id,
      hops: 2,
      answer: { provider: origin.id },
    });
    expect(asker.neighbours()).toEqual([middle.id]);
  });

  test('many more requests at once than libp2p allows streams all share one', async () => {
    const origin = await liveNode(NEWS);
    const asker = await liveNode();
    await asker.connect(origin.address);
    const all = await Promise.all(Array.from({ length: 300 }, () => asker.fetch(about('a'))));
    expect(all.filter(({ answer }) => answer.quads.length === 1)).toHaveLength(300);
    expect([asker.counters.dials, origin.counters.requestsRefused]).toEqual([1, 0]);
  });

  test('small answers overtake one of 50 MB', async () => {
    const video = fact('film', 'x'.repeat(50e6), 'video');
    const origin = await liveNode([...NEWS, video]);
    const asker = await liveNode();
    await asker.connect(origin.address);
    const large = asker.fetch(about('film', 'video'));
    await eventually(() => asker.counters.bytesReceived).toBeGreaterThan(100_000);
    const before = asker.counters.bytesReceived;
    await asker.fetch(about('a'));
    expect(asker.counters.bytesReceived - before).toBeLessThan(2e6);
    expect((await large).answer.quads[0][2] === video[2]).toBe(true);
  });

  test('50 peers dial one at once and none fails', async () => {
    const hub = await liveNode(NEWS);
    const peers = await Promise.all(Array.from({ length: 50 }, () => liveNode()));
    await Promise.all(peers.map((peer) => peer.connect(hub.address)));
    await Promise.all(peers.map((peer) => peer.fetch(about('a'))));
    expect(hub.neighbours()).toHaveLength(50);
    expect(peers.map(({ counters }) => counters.failedDials)).toEqual(Array(50).fill(0));
  });
});

describe('links', () => {
  test('two peers that dial each other at once keep one link', async () => {
    const [a, b] = [await liveNode(NEWS), await liveNode()];
    await Promise.all([a.connect(b.address), b.connect(a.address)]);
    expect((await b.fetch(about('a'))).from).toBe(a.id);
    expect([a.neighbours(), b.neighbours()]).toEqual([[b.id], [a.id]]);
  });

  test('a peer that restarts is redialled, and a standing query hears what changed meanwhile', async () => {
    const privateKey = newPrivateKey(nodeCrypto);
    const origin = await liveNode(NEWS, { privateKey });
    const asker = await liveNode([], { peers: [origin.address] });
    const heard = [];
    asker.subscribe(about('a'), (push) => heard.push(push.fetched?.answer.quads[0][2] ?? push.kind));
    await eventually(() => heard).toEqual(['"hello"']);
    await origin.stop();
    await eventually(() => asker.counters.failedDials).toBeGreaterThan(0);
    const again = await liveNode([fact('a', 'again')], { privateKey, listen: [withoutId(origin.address)] });
    await eventually(() => heard).toEqual(['"hello"', '"again"']);
    again.shelf.set([]);
    await eventually(() => heard).toEqual(['"hello"', '"again"', 'invalid']);
  });

  test('a node that is cut off takes no dial, and finds its neighbours again', async () => {
    const [origin, asker, stranger] = [await liveNode(NEWS), await liveNode(), await liveNode()];
    await asker.connect(origin.address);
    await origin.setReachable(false);
    await eventually(() => asker.neighbours()).toEqual([]);
    await expect(stranger.connect(origin.address)).rejects.toThrow(/cannot reach/);
    await expect(asker.fetch(about('a'))).rejects.toThrow(NoProviderError);
    await origin.setReachable(true);
    await eventually(() => asker.canReach(about('a'))).toBe(true);
    await asker.setReachable(false);
    expect(asker.canReach(about('a'))).toBe(false);
    await asker.setReachable(true);
    expect((await asker.fetch(about('a'))).from).toBe(origin.id);
  });

  test('an outage that keeps the connection still lets nothing through', async () => {
    const [origin, asker] = [await liveNode(NEWS, { redial: false }), await liveNode()];
    const connect = () => asker.connect(origin.address, { once: true });
    await connect();
    await origin.setReachable(false, { keepConnections: true });
    await eventually(() => asker.neighbours()).toEqual([]);
    await expect(connect()).rejects.toThrow(/cannot reach/);
    await expect(origin.connect(asker.address, { once: true })).rejects.toThrow(/out of reach/);
    await origin.setReachable(true);
    expect(origin.neighbours()).toEqual([]);
    await connect();
    expect((await asker.fetch(about('a'))).from).toBe(origin.id);
  });

  test('only peers with the swarm key connect', async () => {
    const swarmKey = newSwarmKey();
    const origin = await liveNode(NEWS, { swarmKey });
    const member = await liveNode([], { swarmKey: `\ufeff${swarmKey.replaceAll('\n', '\r\n')}` });
    await member.connect(origin.address);
    expect((await member.fetch(about('a'))).answer.quads).toEqual(NEWS);
    for (const options of [{}, { swarmKey: newSwarmKey() }]) {
      await expect((await liveNode([], options)).connect(origin.address)).rejects.toThrow(/swarm key/);
    }
    expect(origin.neighbours()).toEqual([member.id]);
  });

  test('no lookup is waited for when no peer is in the DHT', async () => {
    const asker = await liveNode([], { dht: true });
    await asker.connect((await liveNode()).address);
    expect(asker.canReach(about('a'))).toBe(false);
  });

  test('the DHT finds a provider that no route leads to, but not for a private query', async () => {
    const options = { dht: true, forward: false };
    const hub = await liveNode([], options);
    const origin = await liveNode(NEWS, { ...options, peers: [hub.address] });
    const asker = await liveNode([], options);
    await asker.connect(hub.address);
    await expect(asker.fetch(about('a'), { private: true })).rejects.toThrow(NoProviderError);
    await eventually(() => asker.fetch(about('a'))).toMatchObject({ from: origin.id, hops: 1 });
    await expect(asker.fetch(about('a', 'weather'))).rejects.toThrow(NoProviderError);
  });
});

describe('bad peers and bad input', () => {
  test.each([
    ['an oversized frame', Buffer.alloc(16, 0xff), /over the limit/],
    ['a broken announcement', encodeFrame(FRAME.provided, 0, '{"topics":'), /announcement is malformed/],
  ])('%s costs its sender the link and stops nothing', async (_, bytes, message) => {
    const origin = await liveNode(NEWS);
    const asker = await liveNode([], { peers: [origin.address] });
    const stream = await (await bareNode()).dialProtocol(parseAddress(origin.address), PROTOCOL);
    stream.send(bytes);
    await eventually(() => origin.problems.join()).toMatch(message);
    await eventually(() => stream.status).not.toBe('open');
    expect((await asker.fetch(about('a'))).answer.quads).toEqual(NEWS);
  });

  test('streams that a peer leaves open do not use up the 32 that libp2p allows', async () => {
    const origin = await liveNode(NEWS);
    const connection = await (await bareNode()).dial(parseAddress(origin.address));
    for (let count = 0; count < 40; count++) {
      const stream = await connection.newStream(PROTOCOL);
      await new Promise((resolve) => stream.addEventListener('message', resolve));
    }
    await eventually(() => connection.streams.filter(({ protocol }) => protocol === PROTOCOL).length).toBe(1);
  });

  test('a peer that speaks another protocol is named as such', async () => {
    const other = await bareNode();
    await expect((await liveNode()).connect(String(other.getMultiaddrs()[0]))).rejects.toThrow(
      /does not speak/,
    );
  });

  test('stop ends with a silent socket open, a dial hanging and a query waiting', async () => {
    const sockets = [];
    const mute = createServer((socket) => sockets.push(socket.on('error', () => {})));
    await new Promise((resolve) => mute.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => {
      for (const socket of sockets) socket.destroy();
      mute.close();
    });
    const node = await liveNode([], { peers: [`/ip4/127.0.0.1/tcp/${mute.address().port}`] });
    sockets.push(connect(Number(node.address.split('/')[4]), '127.0.0.1').on('error', () => {}));
    await eventually(() => sockets.length).toBe(2);
    const waiting = expect(node.fetch(about('a'))).rejects.toThrow(NoProviderError);
    await node.stop();
    await waiting;
    expect(node.problems).toEqual([]);
  });

  test('wrong options get a clear error', async () => {
    const node = await liveNode();
    for (const [options, message] of [
      [{ peers: ['127.0.0.1:4001'] }, /not a peer address/],
      [{ peers: ['/ip4/127.0.0.1/tcp/99999'] }, /not a peer address/],
      [{ peers: ['/ip4/127.0.0.1/tcp/1/p2p/nobody'] }, /not a peer address/],
      [{ listen: [withoutId(node.address)] }, /port is in use/],
      [{ trust: ['alice'] }, /give a peer id/],
      [{ swarmKey: 'secret' }, /64 hexadecimal/],
      [{ privateKey: new Uint8Array(3) }, /32 bytes/],
    ]) {
      const error = await liveNode([], options).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toMatch(message);
    }
    await expect(node.connect(node.address)).rejects.toThrow(/own address/);
  });
});
