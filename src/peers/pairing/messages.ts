import type { Stream } from '@libp2p/interface';
import * as z from 'zod';
import { KiB } from '../../model/limits.js';
import { concatBytes, decodeUtf8, encodeUtf8 } from '../../util/bytes.js';
import { MAX_DEVICE_ADDRESSES, MAX_NAME_CHARACTERS } from './device-list.js';

/** Each stream carries one request and one reply, as JSON. Each side closes its end after its message. */
export const PAIRING_PROTOCOL = '/daypack/pairing/1.0.0';
const MAX_MESSAGE_BYTES = 16 * KiB;
const MAX_TEXT_CHARACTERS = 512;

const text = z.string().max(MAX_TEXT_CHARACTERS);
/** What a device tells a paired one of itself. */
const contact = {
  name: z.string().max(MAX_NAME_CHARACTERS),
  addresses: z.array(text).max(MAX_DEVICE_ADDRESSES),
};
export type Contact = z.infer<z.ZodObject<typeof contact>>;

export const requestSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('join'), secret: text, ...contact }),
  z.object({ type: z.literal('hello'), ...contact }),
  z.object({ type: z.literal('unpair') }),
]);
export type PairingRequest = z.infer<typeof requestSchema>;

export const replySchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('paired'), ...contact }),
  z.object({ type: z.literal('unpaired') }),
  z.object({ type: z.literal('refused'), reason: text }),
]);
export type PairingReply = z.infer<typeof replySchema>;

export async function writeMessage(
  stream: Stream,
  message: PairingRequest | PairingReply,
  signal: AbortSignal,
): Promise<void> {
  stream.send(encodeUtf8(JSON.stringify(message)));
  await stream.close({ signal });
}

export async function readMessage<T>(stream: Stream, schema: z.ZodType<T>, signal: AbortSignal): Promise<T> {
  const abort = (): void => stream.abort(signal.reason as Error);
  signal.addEventListener('abort', abort);
  try {
    const chunks: Uint8Array[] = [];
    let length = 0;
    for await (const chunk of stream) {
      length += chunk.byteLength;
      if (length > MAX_MESSAGE_BYTES) throw new Error('its message is too long');
      chunks.push(chunk.subarray());
    }
    if (length === 0) throw new Error('it hung up');
    const message = schema.safeParse(JSON.parse(decodeUtf8(concatBytes(chunks))));
    if (!message.success) throw new Error('its message is malformed');
    return message.data;
  } finally {
    signal.removeEventListener('abort', abort);
  }
}
