import { concatBytes } from '../util/bytes.js';
import { blocksOf, malformed, totalBytes } from './content.js';
import { decodeListing, type FileEntry, type Listing, type Manifest } from './manifest.js';
import { isWithin } from './paths.js';
import type { BlockRef } from './storage.js';

export interface TreeFile extends FileEntry {
  readonly blocks: readonly BlockRef[];
}

/** A manifest spelt out, down to the blocks of each file. */
export class Tree {
  /** Of all its blocks, those of the index too. */
  readonly sizeBytes: number;
  private readonly byPath: ReadonlyMap<string, TreeFile>;

  constructor(
    readonly files: readonly TreeFile[],
    readonly skipped: readonly string[],
    /** The blocks of the listing and of the tables. */
    readonly index: readonly BlockRef[],
  ) {
    this.byPath = new Map(files.map((file) => [file.path, file]));
    this.sizeBytes = totalBytes(index) + totalBytes(files.map((file) => file.content));
  }

  /** The file at a path, or the files under it. */
  within(path: string): readonly TreeFile[] {
    const file = this.byPath.get(path);
    return file ? [file] : this.files.filter((other) => isWithin(other.path, path));
  }

  /** A block comes once for each place that it has. */
  *blocks(): Generator<BlockRef> {
    yield* this.index;
    for (const file of this.files) yield* file.blocks;
  }
}

/** Reads the part of a manifest's tree that lies within `path`. It reads no more than the manifest declares. */
export async function readTree(
  manifest: Manifest,
  path: string,
  readBlock: (block: BlockRef) => Promise<Uint8Array>,
): Promise<Tree> {
  const index: BlockRef[] = [];
  let indexBytes = 0;
  const read = async (block: BlockRef): Promise<Uint8Array> => {
    indexBytes += block.sizeBytes;
    if (indexBytes > manifest.indexBytes) throw malformed('its index is larger than it says');
    index.push(block);
    return readBlock(block);
  };
  let listing: Listing = { files: [manifest], skipped: [] };
  if (manifest.kind === 'folder') {
    const parts = await Promise.all((await blocksOf(manifest.content, read)).map(read));
    listing = decodeListing(manifest.path, concatBytes(parts));
  }
  if (totalBytes(listing.files.map((file) => file.content)) !== manifest.sizeBytes)
    throw malformed('its files do not add up to its size');
  const files = listing.files
    .filter((file) => isWithin(file.path, path))
    .map(async ({ path, modifiedAt, content }) => ({
      path,
      modifiedAt,
      content,
      blocks: await blocksOf(content, read),
    }));
  const skipped = listing.skipped.filter((other) => isWithin(other, path));
  return new Tree(await Promise.all(files), skipped, index);
}
