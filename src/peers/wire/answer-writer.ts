import type { Answer } from '../../model/answer.js';
import { utf8Length } from '../../util/bytes.js';
import type { Keys } from '../identity.js';
import { WIRE } from '../limits.js';
import { allocate } from './allocate.js';
import {
  encodeHead,
  type Head,
  LENGTH_BYTES,
  MORE_PARTS_FLAG,
  SIGNATURE_BYTES,
  signedMessage,
  TERMS_PER_QUAD,
  TRAILER_BYTES,
} from './answer-format.js';
import { writeFloat64, writeUint32 } from './numbers.js';

/** A long text is written this many UTF-16 units at a time; each takes at most three bytes. */
const SLICE_UNITS = 4096;
const ROOM_BYTES = WIRE.partBytes + LENGTH_BYTES + 3 * SLICE_UNITS;

const encoder = new TextEncoder();

export function headOf(answer: Answer): Head {
  let termBytes = 0;
  for (const quad of answer.quads) for (const term of quad) termBytes += utf8Length(term ?? '');
  return { answer, quadCount: answer.quads.length, termBytes };
}

/**
 * Yields an answer's parts and returns the last. It encodes and hashes only as parts are taken, so a large answer
 * neither blocks the node nor lies in memory twice. An answer with no signature is signed with `keys`.
 */
export function* writeAnswer(
  head: Head,
  freshForMs: number,
  keys: Keys,
  hasMore = false,
): Generator<Uint8Array, Uint8Array> {
  const { quads, signature } = head.answer;
  const headText = encodeHead(head);
  const texts = 1 + TERMS_PER_QUAD * quads.length;
  const totalBytes = utf8Length(headText) + head.termBytes + LENGTH_BYTES * texts;
  const newPart = (): Uint8Array => allocate(Math.min(totalBytes, ROOM_BYTES) + TRAILER_BYTES);
  const hash = signature ? undefined : keys.sha256();
  let part = newPart();
  let at = 0;
  for (let index = -1; index < texts - 1; index++) {
    const text =
      index < 0 ? headText : (quads[Math.floor(index / TERMS_PER_QUAD)]?.[index % TERMS_PER_QUAD] ?? '');
    at = writeUint32(part, at, utf8Length(text));
    let start = 0;
    do {
      const end = sliceEnd(text, start);
      if (end > start) at += encoder.encodeInto(text.slice(start, end), part.subarray(at)).written;
      start = end;
      if (at < WIRE.partBytes) continue;
      hash?.update(part.subarray(0, at));
      yield part.subarray(0, at);
      part = newPart();
      at = 0;
    } while (start < text.length);
  }
  part.set(
    hash ? keys.sign(signedMessage(hash.update(part.subarray(0, at)))) : (signature as Uint8Array),
    at,
  );
  at = writeFloat64(part, at + SIGNATURE_BYTES, freshForMs);
  // The rest of the last byte counts relays, from 0.
  part[at] = hasMore ? MORE_PARTS_FLAG : 0;
  return part.subarray(0, at + 1);
}

/** Never between the halves of a surrogate pair. */
function sliceEnd(text: string, start: number): number {
  const end = start + SLICE_UNITS;
  if (end >= text.length) return text.length;
  return (text.charCodeAt(end - 1) & 0xfc00) === 0xd800 ? end - 1 : end;
}
