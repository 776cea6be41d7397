import * as z from 'zod';
import type { Crypto } from '../../model/crypto.js';
import { fromBase64, toBase64 } from '../../util/bytes.js';
import {
  blocksOf,
  type ContentRef,
  contentOf,
  decodeTable,
  encodeTable,
  malformed,
  refOf,
} from './content.js';
import type { Block, BlockId, BlockRef } from './storage.js';

/** What a file costs in a cache beside its bytes, so that the number of empty ones is bounded too. */
const ENTRY_BYTES = 64;
/** A file's table of blocks takes about one byte for this many of the file. */
const BYTES_PER_TABLE_BYTE = 4096;
/** A version with more blocks than this is stored in a record of its own. */
const FEW_BLOCKS = 64;

/** The last moment that a `Date` can hold. */
const MAX_TIME = 8.64e15;

export const timeSchema = z.number().min(-MAX_TIME).max(MAX_TIME);

/** Names a file's content: the id of its root block, then that block's size and depth if the block is a table. */
export type Hash = string;
export const hashSchema = z.string().regex(/^[\w-]{43}(\.[1-9]\d{0,5}\.[1-4])?$/);

/** A file as it was at one time. */
export interface Version {
  /** Undefined until somebody has read the file. */
  readonly hash: Hash | undefined;
  readonly sizeBytes: number;
  readonly modifiedAt: number;
  readonly executable: boolean;
  /** Its blocks, if it has several and they are known. */
  readonly layout?: Layout | undefined;
}

/** A block, and where it starts in its file. */
export interface PlacedBlock extends BlockRef {
  readonly offset: number;
}

/** The blocks of a file that has several, and the tables that name them. */
export class Layout {
  readonly hash: Hash;
  readonly tables: readonly Block[];
  private places: Map<BlockId, PlacedBlock> | undefined;

  constructor(
    readonly blocks: readonly BlockRef[],
    crypto: Crypto,
  ) {
    const { content, tables } = contentOf(blocks, crypto);
    this.hash = hashOf(content);
    this.tables = tables;
  }

  static fromText(text: string, crypto: Crypto): Layout {
    return new Layout(decodeTable(fromBase64(text)), crypto);
  }

  get isLarge(): boolean {
    return this.blocks.length > FEW_BLOCKS;
  }

  toText(): string {
    return toBase64(encodeTable(this.blocks));
  }

  find(id: BlockId): PlacedBlock | undefined {
    if (!this.places) {
      this.places = new Map();
      let offset = 0;
      for (const { id: each, sizeBytes } of this.blocks) {
        if (!this.places.has(each)) this.places.set(each, { id: each, sizeBytes, offset });
        offset += sizeBytes;
      }
    }
    return this.places.get(id);
  }
}

export function hashOf({ root, depth }: ContentRef): Hash {
  return depth === 0 ? root.id : [root.id, root.sizeBytes, depth].join('.');
}

export function contentOfHash(hash: Hash, sizeBytes: number): ContentRef {
  const [id = '', rootBytes = sizeBytes, depth = 0] = hash.split('.');
  return { root: { id, sizeBytes: Number(rootBytes) }, depth: Number(depth), sizeBytes };
}

/** Whether the content is more than one block, and so cannot be fetched without its layout. */
function hasTables(hash: Hash): boolean {
  return hash.includes('.');
}

/** The hash and the layout of a file that has these blocks. */
export function contentFrom(blocks: readonly BlockRef[], crypto: Crypto): { hash: Hash; layout?: Layout } {
  if (blocks.length < 2) return { hash: hashOf(contentOf(blocks, crypto).content) };
  const layout = new Layout(blocks, crypto);
  return { hash: layout.hash, layout };
}

/** The version with its layout, given a way to read its tables. Undefined if one of those cannot be had. */
export async function withLayout(
  version: Version,
  crypto: Crypto,
  read: (block: BlockRef) => Promise<Uint8Array | undefined>,
): Promise<Version | undefined> {
  const { hash, sizeBytes, modifiedAt, executable } = version;
  if (hash === undefined) return undefined;
  if (!hasTables(hash) || version.layout) return version;
  const blocks = await blocksOf(contentOfHash(hash, sizeBytes), read);
  const layout = blocks && new Layout(blocks, crypto);
  if (layout && layout.hash !== hash) throw malformed('its tables are not those of its blocks');
  return layout && { hash, sizeBytes, modifiedAt, executable, layout };
}

/** The blocks of a version's content, in order. */
export function blocksIn({ hash, sizeBytes, layout }: Version): readonly BlockRef[] {
  return layout?.blocks ?? (hash === undefined || sizeBytes === 0 ? [] : [{ id: hash, sizeBytes }]);
}

/** The same, with the blocks of its tables. */
export function allBlocksIn(version: Version): readonly BlockRef[] {
  const { layout } = version;
  return layout ? [...layout.tables.map(refOf), ...layout.blocks] : blocksIn(version);
}

/** Undefined if the content has no such block. */
export function blockIn({ hash, layout, sizeBytes }: Version, id: BlockId): PlacedBlock | undefined {
  if (layout) return layout.find(id);
  return id === hash ? { id, sizeBytes, offset: 0 } : undefined;
}

export function tableIn({ layout }: Version, id: BlockId): Uint8Array | undefined {
  return layout?.tables.find((table) => table.id === id)?.bytes;
}

/** The room that a file of this size takes in a cache. */
export function weightOf(sizeBytes: number): number {
  return sizeBytes + Math.floor(sizeBytes / BYTES_PER_TABLE_BYTE) + ENTRY_BYTES;
}
