import type { Connection, Stream } from '@libp2p/interface';
import * as z from 'zod';
import { messageOf } from '../../model/errors.js';
import { KiB, MiB } from '../../model/limits.js';
import { concatBytes, decodeUtf8, encodeUtf8 } from '../../util/bytes.js';
import { MAX_DEVICE_ADDRESSES, MAX_NAME_CHARACTERS } from './device-list.js';

/** Each stream carries one request and one reply, as JSON. Each side closes its end after its message. */
export const PAIRING_PROTOCOL = '/daypack/pairing/1.0.0';
const MAX_MESSAGE_BYTES = 16 * KiB;
export const MAX_SHARED_PROFILE_BYTES = 4 * MiB;
const MAX_TEXT_CHARACTERS = 512;

const text = z.string().max(MAX_TEXT_CHARACTERS);
/** What a device tells a paired one of itself. */
const contact = {
  name: z.string().max(MAX_NAME_CHARACTERS),
  addresses: z.array(text).max(MAX_DEVICE_ADDRESSES),
};
export type Contact = z.infer<z.ZodObject<typeof contact>>;

const requestSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('join'), secret: text, ...contact }),
  z.object({ type: z.literal('hello'), ...contact }),
  z.object({ type: z.literal('unpair') }),
  // `unless` is the version of the text that the asker has.
  z.object({ type: z.literal('profile'), unless: text.optional() }),
]);
export type PairingRequest = z.infer<typeof requestSchema>;

/** How long ago the sender last read the stalest of its calendar feeds. It is null if one was never read. */
const calendarAge = { calendarAgeMs: z.number().min(0).nullish() };

const replySchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('paired'), ...contact }),
  z.object({ type: z.literal('unpaired') }),
  z.object({ type: z.literal('profile'), text: z.string(), version: text.optional(), ...calendarAge }),
  z.object({ type: z.literal('unchanged'), ...calendarAge }),
  z.object({ type: z.literal('refused'), reason: text }),
]);
export type PairingReply = z.infer<typeof replySchema>;

/** Sends one request, and gives the reply. */
export async function exchange(
  connection: Connection,
  request: PairingRequest,
  signal: AbortSignal,
): Promise<PairingReply> {
  // JSON's escapes may double a text.
  const maxBytes = MAX_MESSAGE_BYTES + (request.type === 'profile' ? 2 * MAX_SHARED_PROFILE_BYTES : 0);
  const stream = await connection.newStream(PAIRING_PROTOCOL, { signal });
  return abortingOnFailure(stream, signal, async () => {
    const [reply] = await Promise.all([
      readMessage(stream, replySchema, maxBytes),
      writeMessage(stream, request, signal),
    ]);
    return reply;
  });
}

/** Reads one request, and sends the reply that `replyTo` gives. */
export function serveExchange(
  stream: Stream,
  replyTo: (request: PairingRequest) => Promise<PairingReply>,
  signal: AbortSignal,
): Promise<void> {
  return abortingOnFailure(stream, signal, async () => {
    const request = await readMessage(stream, requestSchema, MAX_MESSAGE_BYTES);
    await writeMessage(stream, await replyTo(request), signal);
  });
}

async function abortingOnFailure<T>(stream: Stream, signal: AbortSignal, task: () => Promise<T>): Promise<T> {
  const abort = (): void => stream.abort(signal.reason as Error);
  signal.addEventListener('abort', abort);
  try {
    return await task();
  } catch (error) {
    stream.abort(new Error(messageOf(error)));
    throw error;
  } finally {
    signal.removeEventListener('abort', abort);
  }
}

async function writeMessage(
  stream: Stream,
  message: PairingRequest | PairingReply,
  signal: AbortSignal,
): Promise<void> {
  stream.send(encodeUtf8(JSON.stringify(message)));
  await stream.close({ signal });
}

async function readMessage<T>(stream: Stream, schema: z.ZodType<T>, maxBytes: number): Promise<T> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of stream) {
    length += chunk.byteLength;
    if (length > maxBytes) throw new Error('its message is too long');
    chunks.push(chunk.subarray());
  }
  if (length === 0) throw new Error('it hung up');
  const message = schema.safeParse(JSON.parse(decodeUtf8(concatBytes(chunks))));
  if (!message.success) throw new Error('its message is malformed');
  return message.data;
}
