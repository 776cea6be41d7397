import { MiB } from '../../model/limits.js';
import { readAhead, type Window } from '../content/read-ahead.js';
import type { BlockRef } from '../content/storage.js';
import { blocksIn } from '../content/version.js';
import type { BlockReader } from './block-reader.js';
import type { Copies } from './copies.js';
import type { Copy } from './copy.js';

const VERIFY_WINDOW: Window = { bytes: 4 * MiB, blocks: 16 };

interface Reading extends BlockRef {
  read(): Promise<unknown> | undefined;
}

/** Reads the copies at or under a path back. What turns out to be damaged or changed no longer counts as held. */
export async function verifyCopies(copies: Copies, reader: BlockReader, path: string): Promise<void> {
  const held = [...copies.byPath.within(path)];
  function* readingsOf(copy: Copy): Generator<Reading> {
    const { whole, partial, stamp } = copy;
    const stored = stamp === undefined ? [whole, partial] : [];
    for (const block of stored.flatMap((version) => (version ? blocksIn(version) : [])))
      yield { ...block, read: () => reader.downloader.readHeld(block.id) };
    let offset = 0;
    for (const block of whole && stamp !== undefined ? blocksIn(whole) : []) {
      const placed = { ...block, offset };
      offset += block.sizeBytes;
      yield { ...block, read: () => (copy.whole === whole ? copies.folder?.read(copy, placed) : undefined) };
    }
  }
  function* all(): Generator<Reading> {
    for (const copy of held) yield* readingsOf(copy);
  }
  for await (const _ of readAhead(all(), VERIFY_WINDOW, async ({ read }) => void (await read())));
  for (const copy of held) copies.checkBlocks(copy);
}
