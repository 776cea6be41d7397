import { createPrivateKey, createPublicKey, type KeyObject, randomBytes, sign, verify } from 'node:crypto';
import { base58btc } from 'multiformats/bases/base58';
import { InputError } from '../model/errors.js';
import { BoundedMap } from '../util/bounded-map.js';

const KEY_BYTES = 32;
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');
// A libp2p Ed25519 peer id is this prefix and then the public key, so an answer names the key that checks it.
const PEER_ID_PREFIX = Buffer.from('002408011220', 'hex');
const PEER_ID = /^12D3KooW[1-9A-HJ-NP-Za-km-z]{44}$/;
const REMEMBERED_KEYS = 1024;

/** Signs as one peer, and checks the signatures of any. */
export interface Keys {
  readonly id: string;
  sign(message: Uint8Array): Uint8Array;
  verify(peer: string, message: Uint8Array, signature: Uint8Array): boolean;
}

/** An Ed25519 seed. */
export function newPrivateKey(): Uint8Array {
  return randomBytes(KEY_BYTES);
}

export function peerIdOf(privateKey: Uint8Array): string {
  return new Identity(privateKey).id;
}

export function isPeerId(text: string): boolean {
  return PEER_ID.test(text);
}

export class Identity implements Keys {
  readonly id: string;
  readonly publicKey: Uint8Array;
  private readonly secret: KeyObject;
  private readonly known = new BoundedMap<string, KeyObject>(REMEMBERED_KEYS);

  constructor(privateKey: Uint8Array) {
    if (privateKey.length !== KEY_BYTES) {
      throw new InputError(`a private key has ${KEY_BYTES} bytes, but this one has ${privateKey.length}`);
    }
    const key = Buffer.concat([PKCS8_PREFIX, privateKey]);
    this.secret = createPrivateKey({ key, format: 'der', type: 'pkcs8' });
    this.publicKey = createPublicKey(this.secret)
      .export({ format: 'der', type: 'spki' })
      .subarray(-KEY_BYTES);
    this.id = base58btc.baseEncode(Buffer.concat([PEER_ID_PREFIX, this.publicKey]));
  }

  sign(message: Uint8Array): Uint8Array {
    return sign(null, message, this.secret);
  }

  verify(peer: string, message: Uint8Array, signature: Uint8Array): boolean {
    const key = this.known.get(peer) ?? this.learn(peer);
    return key !== undefined && verify(null, message, key, signature);
  }

  private learn(peer: string): KeyObject | undefined {
    if (!isPeerId(peer)) return undefined;
    const bytes = Buffer.from(base58btc.baseDecode(peer));
    if (!bytes.subarray(0, -KEY_BYTES).equals(PEER_ID_PREFIX)) return undefined;
    const x = bytes.subarray(-KEY_BYTES).toString('base64url');
    const key = createPublicKey({ key: { kty: 'OKP', crv: 'Ed25519', x }, format: 'jwk' });
    this.known.set(peer, key);
    return key;
  }
}
