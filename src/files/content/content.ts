import type { Crypto } from '../../model/crypto.js';
import { KiB } from '../../model/limits.js';
import { concatBytes, fromBase64, toBase64Url } from '../../util/bytes.js';
import { chunkLength, chunkSizesFor } from './chunker.js';
import { FileError } from './errors.js';
import { FILE_LIMITS } from './limits.js';
import type { Block, BlockId, BlockRef } from './storage.js';

/** Below this, the trip to the platform's hash costs more than it saves. */
const MIN_ASYNC_HASH_BYTES = 8 * KiB;
const HASH_BYTES = 32;
/** A row of a table of blocks: the hash, then the size. */
const ROW_BYTES = HASH_BYTES + 4;
const ROW_DIGITS = (ROW_BYTES * 4) / 3;
const ID_DIGITS = Math.ceil((HASH_BYTES * 4) / 3);

/**
 * Names any amount of bytes by one hash. At depth 0 the root block is the bytes. At each further depth, what the
 * depth before gives is a table of the blocks to join.
 */
export interface ContentRef {
  readonly root: BlockRef;
  readonly depth: number;
  readonly sizeBytes: number;
}

export function blockIdOf(bytes: Uint8Array, crypto: Crypto): BlockId {
  return toBase64Url(crypto.sha256().update(bytes).digest());
}

/** Whether these are the bytes that the id names. */
export async function isBlock(id: BlockId, bytes: Uint8Array, crypto: Crypto): Promise<boolean> {
  const digest = bytes.length >= MIN_ASYNC_HASH_BYTES ? await crypto.sha256Async?.(bytes) : undefined;
  return id === (digest ? toBase64Url(digest) : blockIdOf(bytes, crypto));
}

export function refOf({ id, bytes }: Block): BlockRef {
  return { id, sizeBytes: bytes.length };
}

export function totalBytes(parts: Iterable<{ readonly sizeBytes: number }>): number {
  let total = 0;
  for (const { sizeBytes } of parts) total += sizeBytes;
  return total;
}

/** Cuts bytes that are in memory into blocks. */
export function splitBytes(bytes: Uint8Array, crypto: Crypto): Block[] {
  const sizes = chunkSizesFor(bytes.length);
  const blocks: Block[] = [];
  for (let rest = bytes; rest.length > 0; ) {
    const chunk = rest.subarray(0, chunkLength(rest, sizes));
    blocks.push({ id: blockIdOf(chunk, crypto), bytes: chunk });
    rest = rest.subarray(chunk.length);
  }
  return blocks;
}

/** The content that these blocks make, and the blocks of its tables. */
export function contentOf(
  blocks: readonly BlockRef[],
  crypto: Crypto,
): { content: ContentRef; tables: Block[] } {
  const tables: Block[] = [];
  let level = blocks;
  let depth = 0;
  for (; level.length > 1; depth++) {
    const table = splitBytes(encodeTable(level), crypto);
    tables.push(...table);
    level = table.map(refOf);
  }
  const root = level[0] ?? { id: blockIdOf(new Uint8Array(), crypto), sizeBytes: 0 };
  return { content: { root, depth, sizeBytes: totalBytes(blocks) }, tables };
}

/** The blocks of the content in order, given a way to read its tables. Undefined if one of those cannot be had. */
export async function blocksOf(
  { root, depth, sizeBytes }: ContentRef,
  read: (block: BlockRef) => Promise<Uint8Array | undefined>,
): Promise<BlockRef[] | undefined> {
  let level = root.sizeBytes > 0 ? [root] : [];
  for (let left = depth; left > 0; left--) {
    if (totalBytes(level) > Math.min(FILE_LIMITS.indexBytes, sizeBytes * ROW_BYTES))
      throw malformed('its tables are too large');
    const table = await joinBlocks(level, read);
    if (!table) return undefined;
    level = decodeTable(table);
  }
  if (totalBytes(level) !== sizeBytes) throw malformed('its blocks do not add up to its size');
  return level;
}

/** Undefined if any of the blocks cannot be had. */
export async function joinBlocks(
  blocks: readonly BlockRef[],
  read: (block: BlockRef) => Promise<Uint8Array | undefined>,
): Promise<Uint8Array | undefined> {
  const parts = await Promise.all(blocks.map((block) => read(block)));
  return parts.every((part) => part !== undefined) ? concatBytes(parts) : undefined;
}

export function encodeTable(blocks: readonly BlockRef[]): Uint8Array {
  const table = new Uint8Array(blocks.length * ROW_BYTES);
  const view = new DataView(table.buffer);
  blocks.forEach(({ id, sizeBytes }, row) => {
    table.set(fromBase64(id), row * ROW_BYTES);
    view.setUint32(row * ROW_BYTES + HASH_BYTES, sizeBytes);
  });
  return table;
}

export function decodeTable(table: Uint8Array): BlockRef[] {
  if (table.length % ROW_BYTES !== 0) throw malformed('a table of blocks is cut short');
  const view = new DataView(table.buffer, table.byteOffset);
  // A row is a whole number of digits, and a size starts with zero bits, so each id is a slice of the table's text.
  const digits = toBase64Url(table);
  return Array.from({ length: table.length / ROW_BYTES }, (_, row) => {
    const start = row * ROW_BYTES;
    const sizeBytes = view.getUint32(start + HASH_BYTES);
    if (sizeBytes === 0 || sizeBytes > FILE_LIMITS.blockBytes) throw malformed('a block has a wrong size');
    return { id: digits.slice(row * ROW_DIGITS, row * ROW_DIGITS + ID_DIGITS), sizeBytes };
  });
}

export function malformed(cause: string): FileError {
  return new FileError('UNREADABLE', `its origin sent a malformed manifest (${cause}); update Daypack there`);
}
