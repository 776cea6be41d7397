import type { Crypto } from '../../model/crypto.js';
import { MiB } from '../../model/limits.js';
import { concatBytes } from '../../util/bytes.js';
import { chunkLength, chunkSizesFor } from '../content/chunker.js';
import { blockIdOf, refOf, totalBytes } from '../content/content.js';
import type { Block, BlockId, BlockRef, BlockStore } from '../content/storage.js';
import { contentFrom } from '../content/version.js';
import type { Copies } from '../copies/copies.js';
import { Copy, lineageOf } from '../copies/copy.js';

const WRITE_BYTES = 2 * MiB;

interface Store {
  readonly copies: Copies;
  readonly blocks: BlockStore;
  readonly crypto: Crypto;
}

/** Saves an edit in the block store, which is where a device with no working folder keeps it. */
export async function storeEdit(
  { copies, blocks, crypto }: Store,
  path: string,
  content: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  now: number,
): Promise<Copy> {
  // It was made from what the owner had at the start, and not from a version that arrives while it is being saved.
  const before = copies.get(path);
  const seen =
    before?.whole ?? (before?.reason.kind === 'asked' && !before.isDeleted ? before.partial : undefined);
  const refs: BlockRef[] = [];
  const ids = new Set<BlockId>();
  copies.saving.add(ids);
  const sizes = chunkSizesFor(0);
  let parts: Uint8Array[] = [];
  let partBytes = 0;
  const write = async (minBytes: number): Promise<void> => {
    const cut: Block[] = [];
    let rest = concatBytes(parts);
    while (rest.length >= minBytes) {
      const bytes = rest.subarray(0, chunkLength(rest, sizes));
      cut.push({ id: blockIdOf(bytes, crypto), bytes });
      rest = rest.subarray(bytes.length);
    }
    [parts, partBytes] = [[rest], rest.length];
    for (const block of cut) {
      refs.push(refOf(block));
      ids.add(block.id);
    }
    await blocks.put(cut.filter(({ id }) => !blocks.has(id)));
  };
  try {
    for await (const part of content) {
      parts.push(part);
      partBytes += part.length;
      if (partBytes >= WRITE_BYTES) await write(sizes.maxBytes);
    }
    await write(1);
    await blocks.flush();
    const copy = copies.get(path) ?? new Copy(path);
    const executable = copy.whole?.executable ?? false;
    const whole = { ...contentFrom(refs, crypto), sizeBytes: totalBytes(refs), modifiedAt: now, executable };
    const edit = { ...(copy.edit ? lineageOf(copy) : { base: seen?.hash }), at: now };
    copies.change(copy, { whole, edit, partial: undefined, isDeleted: false });
    return copy;
  } finally {
    copies.saving.delete(ids);
    for (const id of ids) copies.release(id);
  }
}
