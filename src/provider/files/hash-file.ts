import { chunkLength, chunkSizesFor } from '../../content/chunker.js';
import { blockIdOf } from '../../content/content.js';
import type { BlockRef } from '../../content/storage.js';
import type { Crypto } from '../../model/crypto.js';
import { MiB } from '../../model/limits.js';
import type { ProvidedFiles, SourceFile } from './provided-files.js';

/** At least twice the largest chunk. Between two reads the node does its other work. */
const BUFFER_BYTES = 4 * MiB;

/** Cuts a file into blocks. Undefined if it changes meanwhile, or if `onProgress` gives false. */
export async function hashFile(
  source: ProvidedFiles,
  file: SourceFile,
  crypto: Crypto,
  onProgress: (doneBytes: number) => boolean,
): Promise<BlockRef[] | undefined> {
  const sizes = chunkSizesFor(file.sizeBytes);
  const buffer = new Uint8Array(Math.min(BUFFER_BYTES, file.sizeBytes));
  const blocks: BlockRef[] = [];
  let carriedBytes = 0;
  for (let position = 0; position < file.sizeBytes; ) {
    const into = buffer.subarray(carriedBytes, carriedBytes + file.sizeBytes - position);
    const readBytes = await source.read(file, into, position);
    if (!(await source.isUnchanged(file)) || readBytes < into.length) return undefined;
    position += readBytes;
    let rest = buffer.subarray(0, carriedBytes + readBytes);
    while (rest.length >= (position < file.sizeBytes ? sizes.maxBytes : 1)) {
      const sizeBytes = chunkLength(rest, sizes);
      blocks.push({ id: blockIdOf(rest.subarray(0, sizeBytes), crypto), sizeBytes });
      rest = rest.subarray(sizeBytes);
    }
    buffer.copyWithin(0, rest.byteOffset, rest.byteOffset + rest.length);
    carriedBytes = rest.length;
    if (!onProgress(position)) return undefined;
  }
  return blocks;
}
