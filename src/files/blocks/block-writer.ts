import { MiB } from '../../model/limits.js';
import type { Cancel, Clock } from '../../util/clock.js';
import type { Block, BlockStore } from '../content/storage.js';

const BATCH_BYTES = MiB;
const BATCH_BLOCKS = 512;
/** On a slow link this much of a transfer is all that a crash loses. */
const LINGER_MS = 250;

interface Batch {
  readonly blocks: Block[];
  sizeBytes: number;
  readonly written: Promise<void>;
  readonly start: () => void;
  readonly cancelTimer: Cancel;
}

/** Gathers blocks into batches, since a store takes about as long over one small block as over many. */
export class BlockWriter {
  private batch: Batch | undefined;

  constructor(
    private readonly store: BlockStore,
    private readonly clock: Clock,
  ) {}

  write(block: Block): Promise<void> {
    const batch = this.batch ?? this.newBatch();
    this.batch = batch;
    batch.sizeBytes += block.bytes.length;
    if (batch.blocks.push(block) >= BATCH_BLOCKS || batch.sizeBytes >= BATCH_BYTES) this.endBatch();
    return batch.written;
  }

  /** Writes what has been gathered without waiting for more. */
  endBatch(): void {
    this.batch?.cancelTimer();
    this.batch?.start();
    this.batch = undefined;
  }

  private newBatch(): Batch {
    const blocks: Block[] = [];
    let start = (): void => {};
    const written = new Promise<void>((resolve) => {
      start = () => resolve(this.store.put(blocks));
    });
    const cancelTimer = this.clock.after(LINGER_MS, () => this.endBatch());
    return { blocks, sizeBytes: 0, written, start, cancelTimer };
  }
}
