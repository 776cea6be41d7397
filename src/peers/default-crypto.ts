import { createHash, createPrivateKey, createPublicKey, randomBytes, sign, verify } from 'node:crypto';
import type { Crypto } from '../model/crypto.js';

const PUBLIC_KEY_BYTES = 32;
/** The DER that comes before the seed in an Ed25519 private key (RFC 8410, section 7). */
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');

/** Node's native cryptography. */
export const nodeCrypto: Crypto = {
  sha256: () => createHash('sha256'),
  randomBytes: (count) => randomBytes(count),
  signingKey(seed) {
    const key = createPrivateKey({ key: Buffer.concat([PKCS8_PREFIX, seed]), format: 'der', type: 'pkcs8' });
    return {
      publicKey: createPublicKey(key).export({ format: 'der', type: 'spki' }).subarray(-PUBLIC_KEY_BYTES),
      sign: (message) => sign(null, message, key),
    };
  },
  verifyingKey(publicKey) {
    const x = Buffer.from(publicKey).toString('base64url');
    const key = createPublicKey({ key: { kty: 'OKP', crv: 'Ed25519', x }, format: 'jwk' });
    return { verify: (message, signature) => verify(null, message, key, signature) };
  },
};
