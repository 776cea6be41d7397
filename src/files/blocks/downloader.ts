import { MiB } from '../../model/limits.js';
import type { Clock } from '../../util/clock.js';
import { isBlock } from '../content/content.js';
import { readAhead, type Window } from '../content/read-ahead.js';
import type { BlockExchange, BlockId, BlockRef, BlockRequest, ContentOptions } from '../content/storage.js';
import { BlockWriter } from './block-writer.js';

/**
 * What one download has asked for and not yet written. With more, a block's promise is in V8's old space before the
 * block comes, and keeps its bytes alive until the whole heap is collected.
 */
const DOWNLOAD_WINDOW: Window = { bytes: 4 * MiB, blocks: 1536 };

/** Whose blocks they are, which settles who may be asked for them. */
export type Provenance = Omit<BlockRequest, 'block'>;

export interface FillOptions {
  /** Once it gives true, no more blocks are asked for. */
  readonly isCancelled: () => boolean;
}

interface Arrival {
  bytes: Promise<Uint8Array | undefined> | undefined;
  /** Rejects if the block came and could not be written. */
  readonly stored: Promise<void>;
}

/** Moves blocks from peers to the store. Readers and downloads that want one block at once share its transfer. */
export class Downloader {
  private readonly arrivals = new Map<BlockId, Arrival>();
  private readonly writer: BlockWriter;
  private fetching = 0;
  private isStopped = false;

  constructor(
    private readonly content: Pick<ContentOptions, 'blocks' | 'crypto'> & {
      readonly exchange: Pick<BlockExchange, 'fetch'>;
    },
    clock: Clock,
    /** Whether the block belongs in the store. Any other only passes through. */
    private readonly isWanted: (id: BlockId) => boolean,
  ) {
    this.writer = new BlockWriter(content.blocks, clock);
  }

  /** A block from the store. One that fails its hash is dropped, and so is fetched again. */
  async readHeld(id: BlockId): Promise<Uint8Array | undefined> {
    const { blocks, crypto } = this.content;
    if (!blocks.has(id)) return undefined;
    const bytes = await blocks.get(id);
    if (bytes && (await isBlock(id, bytes, crypto))) return bytes;
    await blocks.delete([id]);
    return undefined;
  }

  /** A block from the store or else from a peer. */
  async read(block: BlockRef, from: Provenance): Promise<Uint8Array | undefined> {
    const held = this.content.blocks.has(block.id) ? await this.readHeld(block.id) : undefined;
    const bytes = held ?? (await this.arrivalOf(block, from).bytes);
    return bytes?.length === block.sizeBytes ? bytes : undefined;
  }

  /** Stores each of the blocks that anybody in reach has. */
  async fill(blocks: Iterable<BlockRef>, from: Provenance, options: FillOptions): Promise<void> {
    const store = this.content.blocks;
    function* missing(): Generator<BlockRef> {
      for (const block of blocks) {
        if (options.isCancelled()) return;
        if (!store.has(block.id)) yield block;
      }
    }
    const fetch = (block: BlockRef): Promise<void> => this.arrivalOf(block, from).stored;
    for await (const _ of readAhead(missing(), DOWNLOAD_WINDOW, fetch));
    await store.flush();
  }

  /** Writes what has arrived, and no more after it. */
  stop(): void {
    this.isStopped = true;
    this.writer.endBatch();
  }

  private arrivalOf(block: BlockRef, from: Provenance): Arrival {
    const running = this.arrivals.get(block.id);
    if (running) return running;
    this.fetching++;
    const bytes = this.content.exchange.fetch({ ...from, block });
    const stored = bytes.then((fetched) => this.store(block.id, fetched));
    const arrival: Arrival = { bytes, stored };
    const forget = (): void => {
      this.arrivals.delete(block.id);
      // The tables that a Map has outgrown keep their entries alive until V8 collects the whole heap.
      arrival.bytes = undefined;
    };
    stored.then(forget, forget);
    this.arrivals.set(block.id, arrival);
    return arrival;
  }

  private async store(id: BlockId, bytes: Uint8Array | undefined): Promise<void> {
    const written =
      bytes && !this.isStopped && this.isWanted(id) ? this.writer.write({ id, bytes }) : undefined;
    if (--this.fetching === 0) this.writer.endBatch();
    if (!written) return;
    await written;
    // Its file may have been evicted in the meantime.
    if (!this.isWanted(id)) await this.content.blocks.delete([id]);
  }
}
