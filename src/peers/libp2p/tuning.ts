// None of this changes the wire format, so the peer need not know of it. It uses private members of Noise and yamux,
// whose versions are therefore pinned.
import type { ConnectionEncrypter, MessageStream, Stream } from '@libp2p/interface';
import { KiB, MiB } from '../../model/limits.js';
import { SECOND_MS } from '../../util/clock.js';
import type { StreamBytes } from './stream-channel.js';

interface NoiseStream {
  readonly handshake: { decrypt(message: StreamBytes): StreamBytes };
  decrypt(message: StreamBytes): StreamBytes;
}

interface YamuxStream {
  recvWindow: number;
  readonly recvWindowCapacity: number;
  sendWindowUpdate(): void;
  sendData(data: Exclude<StreamBytes, Uint8Array>): { sentBytes: number };
}

const NOISE_PAYLOAD_BYTES = 65_519;
const NOISE_TAG_BYTES = 16;
const YAMUX_HEADER_BYTES = 12;
const SMALL_FRAME_BYTES = 16 * KiB;
/** With its header, this fills a whole number of Noise messages. */
const LARGE_FRAME_BYTES = 4 * NOISE_PAYLOAD_BYTES - YAMUX_HEADER_BYTES;
const FAST_BYTES_PER_SECOND = MiB;

/** Spares Noise a copy of every byte that it receives, and most of its system calls. */
export function tunedNoise<Components, Encrypter extends ConnectionEncrypter>(
  create: (components: Components) => Encrypter,
): (components: Components) => Encrypter {
  return (components) => {
    const encrypter = create(components);
    for (const name of ['secureInbound', 'secureOutbound'] as const) {
      const secure = encrypter[name].bind(encrypter);
      encrypter[name] = async (connection: MessageStream, options) => {
        // Noise hands over each length, header, body and tag apart, and each would be a packet of its own.
        const send = connection.send.bind(connection);
        connection.send = (data) => send(data instanceof Uint8Array ? data : data.subarray());
        const secured = await secure(connection, options);
        // It also joins the pieces of each message that it receives into a buffer, which the cipher does not use.
        const stream = secured.connection as unknown as NoiseStream;
        const decryptChecked = stream.decrypt.bind(stream);
        stream.decrypt = (message) =>
          message.byteLength > NOISE_TAG_BYTES ? stream.handshake.decrypt(message) : decryptChecked(message);
        return secured;
      };
    }
    return encrypter;
  };
}

/**
 * Lets a yamux peer always send `windowBytes` ahead, in place of 256 KiB for each round trip. yamux's own setting would
 * also assume that window of the peer, which breaks the link with one that does not share it.
 */
export function widenWindow(stream: Stream, windowBytes: number): void {
  if (!isYamux(stream)) return;
  // yamux renews the window after every frame, which is a fifth of a receiver's work. With one twice as wide, it is
  // enough to do so when half is used.
  stream.recvWindow = 2 * windowBytes;
  const renew = stream.sendWindowUpdate.bind(stream);
  stream.sendWindowUpdate = () => {
    if (stream.recvWindowCapacity <= windowBytes) renew();
  };
}

/**
 * yamux sends all that has queued up as one frame, and the receiver sees none of a frame until it is whole. On a slow
 * link, a frame of a megabyte would look like a peer that has stalled. So each second starts with small frames, and
 * goes on to the larger ones, which cost less, once the link has shown that it is fast.
 */
export function limitFrames(stream: Stream): void {
  if (!isYamux(stream)) return;
  const send = stream.sendData.bind(stream);
  let second = { startedAt: 0, sentBytes: 0 };
  stream.sendData = (data) => {
    const now = performance.now();
    if (now - second.startedAt > SECOND_MS) second = { startedAt: now, sentBytes: 0 };
    const frameBytes = second.sentBytes < FAST_BYTES_PER_SECOND ? SMALL_FRAME_BYTES : LARGE_FRAME_BYTES;
    const result = send(data.sublist(0, Math.min(data.byteLength, frameBytes)));
    second.sentBytes += result.sentBytes;
    return result;
  };
}

/** WebRTC has streams of its own. */
function isYamux(stream: Stream): stream is Stream & YamuxStream {
  return 'recvWindow' in stream;
}
