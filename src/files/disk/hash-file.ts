import type { Crypto } from '../../model/crypto.js';
import { MiB } from '../../model/limits.js';
import { chunkLength, chunkSizesFor } from '../content/chunker.js';
import { blockIdOf } from '../content/content.js';
import type { BlockRef } from '../content/storage.js';
import { contentFrom } from '../content/version.js';
import { type Disk, stampAt } from './disk.js';

/** At least twice the largest chunk. Between two reads the node does its other work. */
const BUFFER_BYTES = 4 * MiB;

export interface StampedFile {
  readonly location: string;
  readonly sizeBytes: number;
  readonly stamp: number | undefined;
}

/** Cuts a file into blocks. Undefined if it loses its stamp meanwhile, or if `goesOn` gives false. */
export async function hashFile(
  { disk, crypto }: { readonly disk: Disk; readonly crypto: Crypto },
  { location, sizeBytes, stamp }: StampedFile,
  goesOn: (doneBytes: number) => boolean,
): Promise<ReturnType<typeof contentFrom> | undefined> {
  const sizes = chunkSizesFor(sizeBytes);
  const buffer = new Uint8Array(Math.min(BUFFER_BYTES, sizeBytes));
  const blocks: BlockRef[] = [];
  let carriedBytes = 0;
  for (let position = 0; position < sizeBytes; ) {
    const into = buffer.subarray(carriedBytes, carriedBytes + sizeBytes - position);
    const readBytes = await disk.read(location, into, position);
    position += readBytes;
    if (stampAt(disk, location) !== stamp || readBytes < into.length || !goesOn(position)) return undefined;
    let rest = buffer.subarray(0, carriedBytes + readBytes);
    while (rest.length >= (position < sizeBytes ? sizes.maxBytes : 1)) {
      const length = chunkLength(rest, sizes);
      blocks.push({ id: blockIdOf(rest.subarray(0, length), crypto), sizeBytes: length });
      rest = rest.subarray(length);
    }
    buffer.copyWithin(0, rest.byteOffset, rest.byteOffset + rest.length);
    carriedBytes = rest.length;
  }
  return contentFrom(blocks, crypto);
}
