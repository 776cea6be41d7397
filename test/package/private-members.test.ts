// The code leans on parts of these libraries that they do not promise to keep. A user's install would take any newer
// version that a range allows, so each is pinned, and a test here says whether a new version may be taken.
import '../../src/peers/libp2p/shim.js';
import { readFileSync } from 'node:fs';
import { noise } from '@chainsafe/libp2p-noise';
import { yamux } from '@chainsafe/libp2p-yamux';
import { circuitRelayServer, circuitRelayTransport } from '@libp2p/circuit-relay-v2';
import { dcutr } from '@libp2p/dcutr';
import { identify } from '@libp2p/identify';
import { mdns } from '@libp2p/mdns';
import { tcp } from '@libp2p/tcp';
import { createLibp2p } from 'libp2p';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readRdf } from '../../src/formats/rdf/reader.js';
import { widenWindow } from '../../src/peers/libp2p/tuning.js';

const jsonOf = (file) => JSON.parse(readFileSync(file, 'utf8'));

test.each([
  '@chainsafe/libp2p-noise',
  '@chainsafe/libp2p-yamux',
  '@libp2p/circuit-relay-v2',
  '@libp2p/dcutr',
  '@libp2p/mdns',
  '@libp2p/tcp',
  'n3',
  'rdfxml-streaming-parser',
])('%s is pinned to the version that is tested', (name) => {
  expect(jsonOf('package.json').dependencies[name]).toBe(jsonOf(`node_modules/${name}/package.json`).version);
});

async function start({ transports = [], services = {} } = {}) {
  const node = await createLibp2p({
    addresses: { listen: ['/ip4/127.0.0.1/tcp/0'] },
    transports: [tcp(), ...transports],
    connectionEncrypters: [noise()],
    streamMuxers: [yamux()],
    services: { identify: identify(), ...services },
  });
  onTestFinished(() => node.stop());
  return node;
}

test("yamux offers the peer a stream's recvWindow", async () => {
  const [receiver, sender] = await Promise.all([start(), start()]);
  let sending;
  await sender.handle('/test', (stream) => {
    sending = stream;
    stream.addEventListener('message', () => stream.send(Uint8Array.of(2)));
  });
  const stream = await receiver.dialProtocol(sender.getMultiaddrs(), '/test');
  widenWindow(stream, 8_000_000);
  stream.send(Uint8Array.of(1));
  await vi.waitFor(() => expect(sending.sendWindowCapacity).toBeGreaterThan(7_000_000), 10_000);
});

test("the relay transport's reservationStore makes and knows reservations", async () => {
  let transport;
  const circuit = (components) => {
    transport = circuitRelayTransport()(components);
    return transport;
  };
  const relay = await start({ services: { relay: circuitRelayServer() } });
  const node = await start({ transports: [circuit] });
  await node.dial(relay.getMultiaddrs());
  expect(transport.reservationStore.hasReservation(relay.peerId)).toBe(false);
  await transport.reservationStore.addRelay(relay.peerId, 'configured');
  expect(transport.reservationStore.hasReservation(relay.peerId)).toBe(true);
});

test("DCUtR's upgradeInbound opens its protocol on the connection", async () => {
  const node = await start({ transports: [circuitRelayTransport()], services: { dcutr: dcutr() } });
  const newStream = vi.fn(() => Promise.reject(new Error('refused')));
  await node.services.dcutr.upgradeInbound({ remotePeer: node.peerId, newStream }).catch(() => {});
  expect(newStream.mock.calls[0]?.[0]).toContain('/libp2p/dcutr');
});

test('the TCP transport hands the options of a dial to its socket', async () => {
  let transport;
  const spy = (components) => {
    transport = tcp()(components);
    return transport;
  };
  const node = await createLibp2p({ transports: [spy] });
  onTestFinished(() => node.stop());
  const [address] = (await start()).getMultiaddrs();
  const options = {
    signal: AbortSignal.timeout(10_000),
    localPort: Number(address.toString().split('/')[4]),
  };
  await expect(transport.dial(address, options)).rejects.toThrow('EADDRINUSE');
});

test('mDNS keeps its socket in the member mdns', () => {
  const discovery = mdns()({ logger: { forComponent: () => () => {} } });
  expect(discovery.isStarted()).toBe(false);
  discovery.mdns = {};
  expect(discovery.isStarted()).toBe(true);
});

test("the RDF/XML parser's saxParser gives lines and entities, and its activeTagStack the text so far", async () => {
  const xml = `<!DOCTYPE r [<!ENTITY e "urn:e:">]>
    <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="urn:e:">
    <rdf:Description rdf:about="&e;a"><e:b>one <![CDATA[two]]></e:b></rdf:Description></rdf:RDF>`;
  expect(await readRdf(xml, { file: 'a.rdf' })).toMatchObject({
    quads: [['urn:e:a', 'urn:e:b', '"one two"']],
    lines: [3],
  });
});

test("n3's parser tells of each token before the quad that it ends", async () => {
  const { lines } = await readRdf('<urn:a> <urn:b>\n"c",\n\n<urn:d> .', { file: 'a.ttl' });
  expect(lines).toEqual([2, 4]);
});
