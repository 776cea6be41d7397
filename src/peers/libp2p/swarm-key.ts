import { InputError } from '../../model/errors.js';
import { encodeUtf8 } from '../../util/bytes.js';

const HEADER = '/key/swarm/psk/1.0.0/\n/base16/\n';
const KEY_FILE = /^(?:\/key\/swarm\/psk\/1\.0\.0\/\s+\/base16\/\s+)?([\da-f]{64})$/i;

/** Takes libp2p's key file, with any line endings, or its 64 digits alone. Gives the one spelling libp2p reads. */
export function parseSwarmKey(text: string): Uint8Array {
  const digits = KEY_FILE.exec(text.trim())?.[1];
  if (digits) return encodeUtf8(HEADER + digits.toLowerCase());
  throw new InputError('a swarm key is 64 hexadecimal digits; make one with "openssl rand -hex 32"');
}
