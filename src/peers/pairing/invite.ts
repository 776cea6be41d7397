import { type Multiaddr, multiaddr } from '@multiformats/multiaddr';
import { base58btc } from 'multiformats/bases/base58';
import { InputError } from '../../model/errors.js';
import { concatBytes, fromBase64, toBase64Url } from '../../util/bytes.js';
import { isPeerId } from '../identity.js';

/** Says what the text is, and which version of it. */
const PREFIX = 'daypack1_';
export const SECRET_BYTES = 16;
const MAX_INVITE_CHARACTERS = 4096;
const MAX_FIELD_BYTES = 255;

/** All that a device needs to reach the inviter with no discovery, and to prove that it was invited. */
export interface Invite {
  readonly peerId: string;
  readonly secret: Uint8Array;
  /** Without the peer id. */
  readonly addresses: readonly Multiaddr[];
}

/** An invite as its maker hands it out. */
export interface NewInvite {
  /** For one device to use. Whoever has it can pair. */
  readonly invite: string;
  /** Milliseconds since the Unix epoch. */
  readonly expiresAt: number;
  /** Where the invite says that this node listens. */
  readonly addresses: readonly string[];
}

/**
 * The prefix, then base64url of: the number of fields, and each field after its length, in one byte each. The fields
 * are the peer id, the secret and each address in binary form, which keeps the text short enough for a QR code.
 */
export function encodeInvite({ peerId, secret, addresses }: Invite): string {
  const fields = [base58btc.baseDecode(peerId), secret, ...addresses.map(({ bytes }) => bytes)].filter(
    ({ length }) => length <= MAX_FIELD_BYTES,
  );
  const parts = fields.flatMap((field) => [Uint8Array.of(field.length), field]);
  return PREFIX + toBase64Url(concatBytes([Uint8Array.of(fields.length), ...parts]));
}

/** White space and quotes, which mail and chat programs add, are ignored. */
export function decodeInvite(pasted: string): Invite {
  // It may come as a part of a pairing link.
  const text = pasted.slice(pasted.lastIndexOf(`=${PREFIX}`) + 1);
  const compact = text.length > MAX_INVITE_CHARACTERS ? '' : text.replace(/[\s\u200b"'`“”‘’]/g, '');
  if (!compact.startsWith(PREFIX)) {
    throw new InputError(`that is not an invite: one starts with ${PREFIX}; pair the devices`);
  }
  try {
    const [id, secret, ...addresses] = splitFields(fromBase64(compact.slice(PREFIX.length)));
    const peerId = id ? base58btc.baseEncode(id) : '';
    if (isPeerId(peerId) && secret?.length === SECRET_BYTES) {
      return { peerId, secret, addresses: addresses.map((bytes) => multiaddr(bytes)) };
    }
  } catch {
    // However it is damaged, the fix is the same.
  }
  throw new InputError('the invite is cut short or mistyped; copy all of it again');
}

function splitFields(bytes: Uint8Array): Uint8Array[] {
  const fields: Uint8Array[] = [];
  let offset = 1;
  while (offset < bytes.length) {
    const end = offset + 1 + (bytes[offset] ?? 0);
    fields.push(bytes.slice(offset + 1, end));
    offset = end;
  }
  return offset === bytes.length && fields.length === bytes[0] ? fields : [];
}
