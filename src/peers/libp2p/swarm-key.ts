import type { Multiaddr } from '@multiformats/multiaddr';
import { InputError } from '../../model/errors.js';
import { encodeUtf8 } from '../../util/bytes.js';
import { transportOf } from './addresses.js';

const HEADER = '/key/swarm/psk/1.0.0/\n/base16/\n';
const KEY_FILE = /^(?:\/key\/swarm\/psk\/1\.0\.0\/\s+\/base16\/\s+)?([\da-f]{64})$/i;

/** Takes libp2p's key file, with any line endings, or its 64 digits alone. Gives the one spelling libp2p reads. */
export function parseSwarmKey(text: string): Uint8Array {
  const digits = KEY_FILE.exec(text.trim())?.[1];
  if (digits) return encodeUtf8(HEADER + digits.toLowerCase());
  throw new InputError('a swarm key is 64 hexadecimal digits; make one with "openssl rand -hex 32"');
}

/** libp2p's WebRTC transport skips the swarm key, so anybody could connect through it and pass for a member. */
export function isProtectable(address: Multiaddr): boolean {
  return transportOf(address) !== 'webrtc';
}

export function refuseIfUnprotected(address: Multiaddr): void {
  if (isProtectable(address)) return;
  throw new InputError(
    `a swarm key cannot protect ${address}; use a /ws address, or pair the devices and drop the key`,
  );
}
