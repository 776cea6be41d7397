import type { ConnectionEncrypter, MessageStream, Stream } from '@libp2p/interface';
import { WINDOW_BYTES } from './block-client.js';

// Neither of these changes what is on the wire, so the peer need not know of them.

/**
 * Noise hands its transport each length, header, body and tag apart, and each then costs a system call and a packet,
 * or a WebSocket message. This joins them.
 */
export function withJoinedWrites<Components, Encrypter extends ConnectionEncrypter>(
  create: (components: Components) => Encrypter,
): (components: Components) => Encrypter {
  return (components) => {
    const encrypter = create(components);
    for (const name of ['secureInbound', 'secureOutbound'] as const) {
      const secure = encrypter[name].bind(encrypter);
      encrypter[name] = (connection: MessageStream, options) => {
        const send = connection.send.bind(connection);
        connection.send = (data) => send(data instanceof Uint8Array ? data : data.subarray());
        return secure(connection, options);
      };
    }
    return encrypter;
  };
}

/**
 * Lets a yamux peer send as much as may be wanted of it at once, in place of 256 KiB for each round trip. yamux's own
 * setting would also assume that window of the peer, which breaks the link with one that does not share it.
 */
export function widenWindow(stream: Stream): void {
  if ('recvWindow' in stream) stream.recvWindow = WINDOW_BYTES;
}
