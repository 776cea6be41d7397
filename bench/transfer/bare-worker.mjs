// One end of a bare libp2p stream. It reads, hashes and writes nothing, so it is the ceiling for its set-up.
import '../../dist/peers/libp2p/shim.js';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { noise } from '@chainsafe/libp2p-noise';
import { yamux } from '@chainsafe/libp2p-yamux';
import { tcp } from '@libp2p/tcp';
import { multiaddr } from '@multiformats/multiaddr';
import { createLibp2p } from 'libp2p';
import { tuneHeapForTransfers } from '../../dist/node/content/heap.js';
import { widenWindow } from '../../dist/peers/blocks/tuning.js';
import { MiB, serveCalls } from './support.mjs';

const PROTOCOL = '/bench/1.0.0';
const LOOPBACK = '/ip4/127.0.0.1/tcp/0';
const chunk = randomBytes(MiB);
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
    await node.handle(PROTOCOL, async (stream) => {
      for (let left = sizeBytes; left > 0; left -= chunk.length) {
        stream.send(chunk.subarray(0, Math.min(left, chunk.length)));
        if (stream.writeBufferLength > 4 * MiB) await once(stream, 'idle');
      }
    });
    return String(node.getMultiaddrs()[0]);
  },
  async connect(address) {
    connection = await node.dial(multiaddr(address));
  },
  async receive(isStock, sizeBytes) {
    const stream = await connection.newStream(PROTOCOL);
    if (!isStock) widenWindow(stream);
    let left = sizeBytes;
    await new Promise((resolve) => {
      stream.addEventListener('message', ({ data }) => {
        left -= data.byteLength;
        if (left === 0) resolve();
      });
    });
  },
});
