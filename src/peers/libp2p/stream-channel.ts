import type { Connection, Stream } from '@libp2p/interface';
import { PEER_LIMITS } from '../limits.js';
import type { Channel, CloseReason } from '../session/channel.js';

export type StreamBytes = Parameters<Stream['send']>[0];

/** The one kept-open stream to a peer. */
export class StreamChannel implements Channel {
  readonly peer: string;
  readonly outbound: boolean;

  constructor(
    private readonly stream: Stream,
    private readonly connection: Connection,
  ) {
    this.peer = connection.remotePeer.toString();
    this.outbound = stream.direction === 'outbound';
    stream.maxWriteBufferLength = PEER_LIMITS.unsentBytes;
  }

  listen(onBytes: (bytes: Uint8Array) => void, onClose: () => void): void {
    const { stream } = this;
    // libp2p may report a close from inside `send`.
    const closed = (): void => queueMicrotask(onClose);
    stream.addEventListener('message', ({ data }) => {
      if (data instanceof Uint8Array) onBytes(data);
      else for (const bytes of data) onBytes(bytes);
    });
    stream.addEventListener('close', closed);
    // A half-closed stream would count against the limit on inbound streams for ever.
    stream.addEventListener('remoteCloseWrite', () => this.close('link'));
    if (stream.status !== 'open' || stream.remoteWriteStatus !== 'writable') {
      this.close('link');
      closed();
    }
  }

  send(bytes: StreamBytes): void {
    try {
      this.stream.send(bytes);
    } catch {
      this.close('link');
    }
  }

  close(closing: CloseReason): void {
    const reason = new Error('link closed');
    this.stream.abort(reason);
    if (closing === 'peer') this.connection.abort(reason);
  }
}
