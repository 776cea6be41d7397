import { base58btc } from 'multiformats/bases/base58';
import type { Crypto, Hash, SigningKey, VerifyingKey } from '../model/crypto.js';
import { InputError } from '../model/errors.js';
import { BoundedMap } from '../util/bounded-map.js';
import { concatBytes, equalBytes, fromHex } from '../util/bytes.js';

const KEY_BYTES = 32;
// A libp2p Ed25519 peer id is this prefix and then the public key, so an answer names the key that checks it.
const PEER_ID_PREFIX = fromHex('002408011220');
const PEER_ID = /^12D3KooW[1-9A-HJ-NP-Za-km-z]{44}$/;
const MAX_REMEMBERED_KEYS = 1024;

/** Signs as one peer, and checks the signatures of any. */
export interface Keys {
  readonly id: string;
  sha256(): Hash;
  sign(message: Uint8Array): Uint8Array;
  verify(peer: string, message: Uint8Array, signature: Uint8Array): boolean;
}

/** An Ed25519 seed. */
export function newPrivateKey(crypto: Crypto): Uint8Array {
  return crypto.randomBytes(KEY_BYTES);
}

export function peerIdOf(privateKey: Uint8Array, crypto: Crypto): string {
  return new Identity(privateKey, crypto).id;
}

export function isPeerId(text: string): boolean {
  return PEER_ID.test(text);
}

export class Identity implements Keys {
  readonly id: string;
  readonly publicKey: Uint8Array;
  private readonly signingKey: SigningKey;
  private readonly peerKeys = new BoundedMap<string, VerifyingKey>(MAX_REMEMBERED_KEYS);

  constructor(
    privateKey: Uint8Array,
    private readonly crypto: Crypto,
  ) {
    if (privateKey.length !== KEY_BYTES) {
      throw new InputError(`a private key has ${KEY_BYTES} bytes, but this one has ${privateKey.length}`);
    }
    this.signingKey = crypto.signingKey(privateKey);
    this.publicKey = this.signingKey.publicKey;
    this.id = base58btc.baseEncode(concatBytes([PEER_ID_PREFIX, this.publicKey]));
  }

  sha256(): Hash {
    return this.crypto.sha256();
  }

  sign(message: Uint8Array): Uint8Array {
    return this.signingKey.sign(message);
  }

  verify(peer: string, message: Uint8Array, signature: Uint8Array): boolean {
    const key = this.peerKeys.get(peer) ?? this.readKey(peer);
    return key?.verify(message, signature) ?? false;
  }

  private readKey(peer: string): VerifyingKey | undefined {
    if (!isPeerId(peer)) return undefined;
    const bytes = base58btc.baseDecode(peer);
    if (!equalBytes(bytes.subarray(0, -KEY_BYTES), PEER_ID_PREFIX)) return undefined;
    const key = this.crypto.verifyingKey(bytes.subarray(-KEY_BYTES));
    this.peerKeys.set(peer, key);
    return key;
  }
}
