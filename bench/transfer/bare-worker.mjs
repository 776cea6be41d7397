// One end of a bare stream: on libp2p as it comes, or on libp2p as Daypack has tuned it.
import '../../dist/peers/libp2p/shim.js';
import { noise } from '@chainsafe/libp2p-noise';
import { yamux } from '@chainsafe/libp2p-yamux';
import { tcp } from '@libp2p/tcp';
import { multiaddr } from '@multiformats/multiaddr';
import { createLibp2p } from 'libp2p';
import { tuneHeapForTransfers } from '../../dist/node/content/heap.js';
import { widenWindow } from '../../dist/peers/blocks/tuning.js';
import { BARE_PROTOCOL, receiveBare, sendBare } from './bare-stream.mjs';
import { serveCalls } from './support.mjs';

const LOOPBACK = '/ip4/127.0.0.1/tcp/0';
let node;
let connection;

async function startLibp2p(isStock) {
  if (isStock) {
    const parts = { transports: [tcp()], connectionEncrypters: [noise()], streamMuxers: [yamux()] };
    return createLibp2p({ addresses: { listen: [LOOPBACK] }, ...parts });
  }
  tuneHeapForTransfers();
  const { startNode } = await import('../../dist/node/start-node.js');
  return (await startNode({ listen: LOOPBACK, dht: false })).network.libp2p;
}

serveCalls({
  async start(isStock, sizeBytes) {
    node = await startLibp2p(isStock);
    await node.handle(BARE_PROTOCOL, (stream) => sendBare(stream, sizeBytes));
    return String(node.getMultiaddrs()[0]);
  },
  async connect(address) {
    connection = await node.dial(multiaddr(address));
  },
  receive: (isStock, sizeBytes) => receiveBare(connection, sizeBytes, isStock ? undefined : widenWindow),
});
