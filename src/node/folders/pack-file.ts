import { randomBytes } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeTable, encodeTable, refOf } from '../../files/content/content.js';
import type { Block, BlockRef } from '../../files/content/storage.js';
import { writeError } from '../../files/disk/disk.js';

// A pack is the length of its table of blocks in 4 bytes, then that table, then the blocks. It is written once.
export const PACK_NAME = /^[\da-f]{16}\.pack$/;
const LENGTH_BYTES = 4;
const OWNER_ONLY = 0o600;

export interface PackedBlock extends BlockRef {
  readonly offset: number;
}

export interface Pack {
  readonly file: string;
  /** False if a crash has cut it short. `blocks` are then those that it has whole. */
  readonly isIntact: boolean;
  readonly blocks: readonly PackedBlock[];
}

function laidOut(blocks: readonly BlockRef[], tableBytes: number): PackedBlock[] {
  let end = LENGTH_BYTES + tableBytes;
  return blocks.map(({ id, sizeBytes }) => {
    end += sizeBytes;
    return { id, sizeBytes, offset: end - sizeBytes };
  });
}

/** Writes a new pack, and leaves it open for the caller to sync and close. */
export async function writePack(folder: string, blocks: readonly Block[]): Promise<[Pack, FileHandle]> {
  const file = join(folder, `${randomBytes(8).toString('hex')}.pack`);
  const refs = blocks.map(refOf);
  const table = encodeTable(refs);
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(table.length);
  const parts = [length, table, ...blocks.map(({ bytes }) => bytes)];
  let handle: FileHandle | undefined;
  try {
    handle = await open(file, 'wx', OWNER_ONLY);
    const { bytesWritten } = await handle.writev(parts);
    // A disk that fills in the midst of a write gives no error until the next one.
    if (bytesWritten < parts.reduce((sum, part) => sum + part.length, 0))
      await handle.writeFile(Buffer.concat(parts).subarray(bytesWritten));
    return [{ file, isIntact: true, blocks: laidOut(refs, table.length) }, handle];
  } catch (error) {
    await handle?.close().catch(() => {});
    await rm(file, { force: true }).catch(() => {});
    throw writeError(folder, error);
  }
}

/** It is synchronous because a start reads thousands, and trips to Node's file threads would take most of its time. */
export function readPack(file: string): Pack {
  const descriptor = openSync(file, 'r');
  try {
    const { size } = fstatSync(descriptor);
    const length = Buffer.alloc(LENGTH_BYTES);
    readSync(descriptor, length);
    const table = Buffer.alloc(Math.min(size, length.readUInt32BE()));
    readSync(descriptor, table);
    const listed = laidOut(decodeTable(table), table.length);
    const blocks = listed.filter(({ offset, sizeBytes }) => offset + sizeBytes <= size);
    return { file, isIntact: blocks.length > 0 && blocks.length === listed.length, blocks };
  } catch {
    return { file, isIntact: false, blocks: [] };
  } finally {
    closeSync(descriptor);
  }
}
