import type { Connection, Libp2p, Stream } from '@libp2p/interface';
import { Uint8ArrayList } from 'uint8arraylist';
import { MiB } from '../../model/limits.js';
import { findConnection } from '../../peers/libp2p/find-connection.js';
import { type StreamBytes, StreamChannel } from '../../peers/libp2p/stream-channel.js';
import { limitFrames, widenWindow } from '../../peers/libp2p/tuning.js';
import { WINDOW_BYTES } from './block-client.js';
import { BlockPeers, type BlockPeersOptions } from './block-peers.js';
import type { BlockChannel } from './wire.js';

const BLOCK_PROTOCOL = '/daypack/blocks/1.0.0';
const MAX_UNSENT_BYTES = MiB;

class BlockStreamChannel extends StreamChannel implements BlockChannel {
  constructor(
    private readonly blockStream: Stream,
    connection: Connection,
  ) {
    super(blockStream, connection);
    if (blockStream.direction === 'outbound') widenWindow(blockStream, WINDOW_BYTES);
    else limitFrames(blockStream);
  }

  sendAll(parts: readonly Uint8Array[]): void {
    // libp2p's packages use two major versions of this list, and take either.
    this.send(new Uint8ArrayList(...parts) as unknown as StreamBytes);
  }

  /** libp2p's own `onDrain` resolves at once after the first time, so it cannot hold a sender back. */
  async drained(): Promise<void> {
    const stream = this.blockStream;
    if (stream.writeBufferLength <= MAX_UNSENT_BYTES || stream.status !== 'open') return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        stream.removeEventListener('idle', done);
        stream.removeEventListener('close', done);
        resolve();
      };
      stream.addEventListener('idle', done);
      stream.addEventListener('close', done);
    });
  }
}

/** Runs the block protocol on the connections that the node has. It dials nobody. */
export async function startBlockExchange({
  libp2p,
  ...options
}: Omit<BlockPeersOptions, 'open'> & { readonly libp2p: Libp2p }): Promise<BlockPeers> {
  const open = async (peer: string): Promise<BlockChannel> => {
    const connection = findConnection(libp2p, peer);
    if (!connection) throw new Error('there is no connection to the peer');
    return new BlockStreamChannel(await connection.newStream(BLOCK_PROTOCOL), connection);
  };
  const peers = new BlockPeers({ ...options, open });
  await libp2p.handle(BLOCK_PROTOCOL, (stream, connection) =>
    peers.accept(new BlockStreamChannel(stream, connection)),
  );
  return peers;
}
