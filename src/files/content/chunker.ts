import { KiB, MiB } from '../../model/limits.js';
import { FILE_LIMITS } from './limits.js';

/** Past `minBytes`, each byte ends a chunk with a chance of 2^-maskBits. */
export interface ChunkSizes {
  readonly minBytes: number;
  readonly maskBits: number;
  readonly maxBytes: number;
}

/** A longer minimum would hash faster, but the cuts would take longer to fall into step again after an edit. */
const SMALL_CHUNKS: ChunkSizes = { minBytes: 64 * KiB, maskBits: 15, maxBytes: 384 * KiB };
const LARGE_CHUNKS: ChunkSizes = { minBytes: 512 * KiB, maskBits: 18, maxBytes: FILE_LIMITS.blockBytes };
/** Every block costs memory on both nodes, so a larger file gets fewer and larger ones. */
const LARGE_FILE_BYTES = 3 * 1024 * MiB;
/** The gear hash shifts by one bit for each byte, so only the last 32 bytes count. */
const WINDOW_BYTES = 32;

/** Fixed pseudo-random numbers, from xorshift32 (Marsaglia 2003). Other ones would cut every file anew. */
const GEAR = new Int32Array(256);
for (let index = 0, state = 0x2545f491; index < GEAR.length; index++) {
  state ^= state << 13;
  state ^= state >>> 17;
  state ^= state << 5;
  GEAR[index] = state;
}

export function chunkSizesFor(fileBytes: number): ChunkSizes {
  return fileBytes > LARGE_FILE_BYTES ? LARGE_CHUNKS : SMALL_CHUNKS;
}

/**
 * The length of the chunk that `bytes` starts with; they must reach `maxBytes` or the end of the file. A cut
 * depends only on the bytes just before it, so an insertion moves the later cuts along with the content. This is
 * the gear hash with cut-point skipping of FastCDC (Xia et al. 2016): hash = 2 × hash + GEAR[byte].
 */
export function chunkLength(bytes: Uint8Array, { minBytes, maskBits, maxBytes }: ChunkSizes): number {
  const end = Math.min(bytes.length, maxBytes);
  const mask = -1 << (32 - maskBits);
  let hash = 0;
  for (let index = minBytes - WINDOW_BYTES; index < end; index++) {
    hash = ((hash << 1) + (GEAR[bytes[index] as number] as number)) | 0;
    if ((hash & mask) === 0 && index >= minBytes) return index + 1;
  }
  return end;
}
