import { sha256 } from '@noble/hashes/sha2.js';
import { encodeUtf8, toBase64Url } from '../../util/bytes.js';

/** What a profile calls an event, by its UID, or one of its changed instances. */
export function keyOf(id: string): string {
  return toBase64Url(sha256(encodeUtf8(id))).slice(0, 12);
}
