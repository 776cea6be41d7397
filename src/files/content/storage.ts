import type { Answer } from '../../model/answer.js';
import type { Crypto } from '../../model/crypto.js';

/** The SHA-256 of a block, in base64url. */
export type BlockId = string;

export interface BlockRef {
  readonly id: BlockId;
  readonly sizeBytes: number;
}

export interface Block {
  readonly id: BlockId;
  readonly bytes: Uint8Array;
}

/** Where a platform keeps blocks. A write rejects with a `FileError` if it fails. */
export interface BlockStore {
  /** Learns what is held. No other method is called before it resolves. */
  open(): Promise<void>;
  has(id: BlockId): boolean;
  ids(): Iterable<BlockId>;
  /** Has it keep the caller's text of an id in place of an equal one, since there may be a million of them. */
  shareId?(id: BlockId): void;
  /** The bytes as they were found; the caller checks them. */
  get(id: BlockId): Promise<Uint8Array | undefined>;
  put(blocks: readonly Block[]): Promise<void>;
  /** `has` is false at once; the room is free when it resolves. */
  delete(ids: readonly BlockId[]): Promise<void>;
  /** Resolves when all that was put would outlast a power cut. */
  flush(): Promise<void>;
}

/** A block, and who may be given it. With no audience, anybody may. */
export interface SharedBlock {
  readonly bytes: Uint8Array;
  readonly audience?: Answer['audience'];
}

/** Reads a block that this node provides or shares. */
export type BlockSource = (id: BlockId) => Promise<SharedBlock | undefined>;

export interface BlockRequest {
  readonly block: BlockRef;
  /** The origin of the manifest that names the block. It is asked first. */
  readonly origin: string;
  readonly audience?: Answer['audience'];
  /** Nobody but the origin is asked. */
  readonly private?: boolean;
  /** Hears of a block that had to be fetched, and was not found on this node. */
  readonly onFetched?: (sizeBytes: number) => void;
}

/** The peers, as the holders of blocks. */
export interface BlockExchange {
  /** Bytes that match the block's hash, from any peer that has them; undefined if none in reach does. */
  fetch(request: BlockRequest): Promise<Uint8Array | undefined>;
  /** Starts to answer other peers. Returns its cancel. */
  serve(source: BlockSource): () => void;
}

/** What an agent needs of its platform in order to hold files. */
export interface ContentOptions {
  readonly crypto: Crypto;
  readonly blocks: BlockStore;
  readonly exchange: BlockExchange;
  /** The blocks of the files that this node makes on request, such as a gateway's pages. */
  readonly provided?: BlockSource;
}
