// One end of a bare stream: on libp2p as it comes, or on libp2p as Daypack has tuned it.
import '../../dist/peers/libp2p/shim.js';
import { once } from 'node:events';
import { closeSync, createWriteStream, fstatSync, openSync, readdirSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { noise } from '@chainsafe/libp2p-noise';
import { yamux } from '@chainsafe/libp2p-yamux';
import { tcp } from '@libp2p/tcp';
import { multiaddr } from '@multiformats/multiaddr';
import { createLibp2p } from 'libp2p';
import { WINDOW_BYTES } from '../../dist/files/blocks/block-client.js';
import { tuneHeapForTransfers } from '../../dist/node/v8-flags.js';
import { widenWindow } from '../../dist/peers/libp2p/tuning.js';
import { BARE_PROTOCOL, CHUNK_BYTES, chunksInMemory, receiveBare, sendBare } from './bare-stream.mjs';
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

function* chunksOfFiles(folder) {
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const file = openSync(join(entry.parentPath, entry.name));
    for (let left = fstatSync(file).size; left > 0; left -= CHUNK_BYTES) {
      const chunk = Buffer.allocUnsafe(Math.min(left, CHUNK_BYTES));
      readSync(file, chunk);
      yield chunk;
    }
    closeSync(file);
  }
}

/** With `onDisk` it reads the files, and writes their bytes to one file that it syncs. Without, it touches no disk. */
serveCalls({
  async start({ isStock, onDisk, source, sizeBytes }) {
    node = await startLibp2p(isStock);
    await node.handle(BARE_PROTOCOL, (stream) =>
      sendBare(stream, onDisk ? chunksOfFiles(source) : chunksInMemory(sizeBytes)),
    );
    return String(node.getMultiaddrs()[0]);
  },
  async connect(address) {
    connection = await node.dial(multiaddr(address));
  },
  async receive({ isStock, onDisk, target, sizeBytes }) {
    const file = onDisk && createWriteStream(target, { flush: true });
    const onData = (data) => {
      for (const piece of data instanceof Uint8Array ? [data] : data) file.write(piece);
    };
    await receiveBare(connection, sizeBytes, {
      tune: isStock ? undefined : (stream) => widenWindow(stream, WINDOW_BYTES),
      onData: file ? onData : undefined,
    });
    if (file) await once(file.end(), 'close');
  },
});
