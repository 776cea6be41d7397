import * as z from 'zod';
import type { Answer } from '../../model/answer.js';
import { answerFromPlain, answerToPlain } from '../../model/answer-codec.js';
import type { Hash } from '../../model/crypto.js';
import { concatBytes, encodeUtf8, toBase64Url, utf8Length } from '../../util/bytes.js';
import { ProtocolError } from '../events.js';
import { readJson } from './messages.js';

/** Each text, the head and then four terms a quad, has its length in front. */
export const LENGTH_BYTES = 4;
export const TERMS_PER_QUAD = 4;
export const SIGNATURE_BYTES = 64;
/** After the texts: the signature, how long the sender holds the answer fresh (8), and the relays passed (1). */
export const TRAILER_BYTES = SIGNATURE_BYTES + 9;

/** Set in the trailer's last byte by a cache that was asked with `except`, and holds another origin's part too. */
export const MORE_PARTS_FLAG = 0x80;

// libp2p signs handshakes with the same key, so an answer's message starts with words that theirs never do.
const SIGNED_PREFIX = encodeUtf8('daypack answer 1\n');

/** What comes before an answer's quads. When it has been read, the answer's `quads` and `sizeBytes` are placeholders. */
export interface Head {
  readonly answer: Answer;
  readonly quadCount: number;
  readonly termBytes: number;
}

const count = z.number().int().min(0);
const any = z.unknown();
const headSchema = z.tuple([any, any, any, any, any, count, count, any.optional()]);

/** The canonical JSON of a head, so that a cache can write out again the very bytes that the origin signed. */
export function encodeHead({ answer, quadCount, termBytes }: Head): string {
  const [query, , provider, issuedAt, expiresAt, scope, audience] = answerToPlain(answer);
  const head = [query, provider, issuedAt, expiresAt, scope, quadCount, termBytes];
  // The first release cannot read such a head, so it can never pass the answer on as public.
  if (audience) head.push(audience);
  return answer.scope || answer.query.place ? JSON.stringify(head, sortKeys) : JSON.stringify(head);
}

export function decodeHead(text: string): Head {
  const head = readJson("an answer's head", text, (json) => {
    const [query, provider, issuedAt, expiresAt, scope, quadCount, termBytes, audience] =
      headSchema.parse(json);
    return {
      answer: answerFromPlain([query, [], provider, issuedAt, expiresAt, scope, audience]),
      quadCount,
      termBytes,
    };
  });
  if (encodeHead(head) !== text) throw new ProtocolError("an answer's head is not in canonical form");
  return head;
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** What the origin signs, given the hash of the head and the quads. */
export function signedMessage(hash: Hash): Uint8Array {
  return concatBytes([SIGNED_PREFIX, hash.digest()]);
}

/** The same for answers that say the same thing, whenever they were issued. */
export function contentDigest({ quads, scope }: Answer, hash: Hash): string {
  hash.update(JSON.stringify(scope ?? null, sortKeys));
  for (const quad of quads) {
    for (let index = 0; index < TERMS_PER_QUAD; index++) {
      const term = quad[index] ?? '';
      hash.update(`${utf8Length(term)}:`).update(term);
    }
  }
  return toBase64Url(hash.digest());
}

/** A copy of an answer's last part that has passed one more relay. */
export function countRelay(last: Uint8Array): Uint8Array {
  const copy = new Uint8Array(last);
  if (copy.length > 0) copy[copy.length - 1] = (copy.at(-1) as number) + 1;
  return copy;
}
