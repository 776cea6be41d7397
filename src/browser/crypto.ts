import { ed25519 } from '@noble/curves/ed25519.js';
import { sha256 } from '@noble/hashes/sha2.js';
import type { Crypto, Hash } from '../model/crypto.js';
import { encodeUtf8 } from '../util/bytes.js';

/** Cryptography in plain JavaScript, since WebCrypto's hashes and signatures are not synchronous. */
export const browserCrypto: Crypto = {
  sha256() {
    const state = sha256.create();
    const hash: Hash = {
      update(data) {
        state.update(typeof data === 'string' ? encodeUtf8(data) : data);
        return hash;
      },
      digest: () => state.digest(),
    };
    return hash;
  },
  // Native and off the main thread, for blocks. A page on plain http has no WebCrypto.
  ...(crypto.subtle && {
    sha256Async: async (data: Uint8Array) =>
      new Uint8Array(await crypto.subtle.digest('SHA-256', data as Uint8Array<ArrayBuffer>)),
  }),
  randomBytes: (count) => crypto.getRandomValues(new Uint8Array(count)),
  signingKey: (seed) => ({
    publicKey: ed25519.getPublicKey(seed),
    sign: (message) => ed25519.sign(message, seed),
  }),
  verifyingKey: (publicKey) => ({
    verify(message, signature) {
      try {
        // RFC 8032's strict rules, as in Node, so that no signature passes here that fails there.
        return ed25519.verify(signature, message, publicKey, { zip215: false });
      } catch {
        return false;
      }
    },
  }),
};
