import type { Crypto } from '../../model/crypto.js';
import { MiB } from '../../model/limits.js';
import { allocate } from '../../peers/wire/allocate.js';
import { isBlock } from '../content/content.js';
import { readAhead, type Window } from '../content/read-ahead.js';
import type { BlockRef } from '../content/storage.js';
import { blocksIn, type PlacedBlock, type Version } from '../content/version.js';
import type { Disk, DiskWriter } from './disk.js';

const FETCH_WINDOW: Window = { bytes: 4 * MiB, blocks: 128 };
const WRITE_BYTES = MiB;

export interface Tools {
  readonly disk: Disk;
  readonly crypto: Crypto;
}

/** Undefined if the file does not have that block there. */
export async function readBlockAt(
  { disk, crypto }: Tools,
  file: string,
  block: PlacedBlock,
): Promise<Uint8Array | undefined> {
  const bytes = allocate(block.sizeBytes);
  const readBytes = await disk.read(file, bytes, block.offset);
  return readBytes === bytes.length && (await isBlock(block.id, bytes, crypto)) ? bytes : undefined;
}

/**
 * Puts a version together in a file that nobody else looks at, and says whether it is whole and safe on disk. It goes
 * on from what an earlier try left there, and stops at the first block that cannot be had.
 */
export async function assemble(
  tools: Tools,
  file: { readonly location: string; readonly mode?: number | undefined },
  version: Version,
  fetch: (block: BlockRef) => Promise<Uint8Array | undefined>,
): Promise<boolean> {
  const { disk } = tools;
  const { location, mode = version.executable ? 'program' : 'file' } = file;
  const blocks = blocksIn(version);
  let position = 0;
  let keptBlocks = 0;
  for (const block of disk.stat(location) ? blocks : []) {
    if (!(await readBlockAt(tools, location, { ...block, offset: position }))) break;
    position += block.sizeBytes;
    keptBlocks++;
  }
  // It is opened late, since hundreds of files may be waiting for their first block at once.
  let writer: DiskWriter | undefined;
  let writing: Promise<void> = Promise.resolve();
  let parts: Uint8Array[] = [];
  let partBytes = 0;
  const write = async (): Promise<DiskWriter> => {
    await writing;
    writer ??= disk.openToWrite(location, file.mode);
    writing = writer.write(parts, position);
    // Its failure is thrown by the next write.
    writing.catch(() => {});
    position += partBytes;
    parts = [];
    partBytes = 0;
    return writer;
  };
  try {
    for await (const bytes of readAhead(blocks.slice(keptBlocks), FETCH_WINDOW, fetch)) {
      if (!bytes) break;
      parts.push(bytes);
      partBytes += bytes.length;
      if (partBytes >= WRITE_BYTES) await write();
    }
    const isWhole = position + partBytes === version.sizeBytes;
    if (!isWhole && partBytes === 0) return false;
    const written = await write();
    await writing;
    if (isWhole) await written.finish({ sizeBytes: position, modifiedAt: version.modifiedAt, mode });
    return isWhole;
  } finally {
    await writing.catch(() => {});
    await writer?.close();
  }
}
