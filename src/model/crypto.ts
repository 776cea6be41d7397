/** A hash under way. Text is taken as UTF-8. */
export interface Hash {
  update(data: Uint8Array | string): Hash;
  /** Ends the hash; call it once. */
  digest(): Uint8Array;
}

/** An Ed25519 key pair. */
export interface SigningKey {
  readonly publicKey: Uint8Array;
  sign(message: Uint8Array): Uint8Array;
}

/** An Ed25519 public key, parsed once for many signatures. */
export interface VerifyingKey {
  /** False, and never an error, for a signature that is malformed. */
  verify(message: Uint8Array, signature: Uint8Array): boolean;
}

/** The platform's cryptography. It is synchronous, so that a frame is handled in the turn in which it arrives. */
export interface Crypto {
  sha256(): Hash;
  /** The SHA-256 of a large input, where the platform has a faster way that is not synchronous. */
  sha256Async?(data: Uint8Array): Promise<Uint8Array>;
  randomBytes(count: number): Uint8Array;
  /** From a 32-byte Ed25519 seed. */
  signingKey(seed: Uint8Array): SigningKey;
  /** From the 32 bytes of an Ed25519 public key. */
  verifyingKey(publicKey: Uint8Array): VerifyingKey;
}
