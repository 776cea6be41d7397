import { KiB, MiB } from '../../model/limits.js';
import { concatBytes } from '../../util/bytes.js';
import { readAhead, type Window } from '../content/read-ahead.js';
import type { SharedBlock } from '../content/storage.js';
import {
  BLOCK_FRAME,
  type BlockChannel,
  BlockFrameReader,
  decodeWants,
  frameHeader,
  MAX_OPEN_WANTS,
  MAX_WANT_FRAME_BYTES,
  type Want,
} from './wire.js';

/** How far reading from disk runs ahead of sending. */
const READ_WINDOW: Window = { bytes: 2 * MiB, blocks: 16 };
/** Small replies are joined up to this size, since each send is encrypted and written by itself. */
const SEND_BYTES = 256 * KiB;
/** Each part costs a call to the cipher, so more parts than this are cheaper to copy into one. */
const MAX_SEPARATE_PARTS = 16;

/** Answers the wants that come over one channel. It reads no faster than the peer takes the blocks. */
export class BlockServer {
  private readonly wants: Want[] = [];
  private openWants = 0;
  private isServing = false;
  private isClosed = false;
  private unsent: Uint8Array[] = [];
  private unsentBytes = 0;

  constructor(
    private readonly channel: BlockChannel,
    /** Gives only what this peer may have. */
    private readonly read: (want: Want) => Promise<SharedBlock | undefined>,
    private readonly onClose: () => void,
  ) {
    const reader = new BlockFrameReader(MAX_WANT_FRAME_BYTES, (type, payload) => {
      if (type === BLOCK_FRAME.want) this.wanted(decodeWants(payload));
    });
    const onBytes = (bytes: Uint8Array): void => {
      try {
        reader.push(bytes);
      } catch {
        this.close();
      }
    };
    channel.listen(onBytes, () => this.close());
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.channel.close('link');
    this.onClose();
  }

  private wanted(wants: readonly Want[]): void {
    this.openWants += wants.length;
    if (this.openWants > MAX_OPEN_WANTS) throw new RangeError('too many blocks are wanted at once');
    this.wants.push(...wants);
    if (!this.isServing) this.serve().catch(() => this.close());
  }

  private async serve(): Promise<void> {
    this.isServing = true;
    while (this.wants.length > 0 && !this.isClosed) {
      for await (const block of readAhead(this.taken(), READ_WINDOW, ({ want }) => this.read(want))) {
        if (this.isClosed) return;
        this.openWants--;
        this.add(block);
        if (this.unsentBytes >= SEND_BYTES) await this.send();
      }
      await this.send();
    }
    this.isServing = false;
  }

  private *taken(): Generator<{ id: string; sizeBytes: number; want: Want }> {
    for (let want = this.wants.shift(); want; want = this.wants.shift())
      yield { id: want[0], sizeBytes: want[1], want };
  }

  private add(block: SharedBlock | undefined): void {
    const type = block?.audience ? BLOCK_FRAME.pairedBlock : BLOCK_FRAME.block;
    const parts = block
      ? [frameHeader(type, block.bytes.length), block.bytes]
      : [frameHeader(BLOCK_FRAME.missing, 0)];
    for (const part of parts) this.unsentBytes += part.length;
    this.unsent.push(...parts);
  }

  private async send(): Promise<void> {
    if (this.unsentBytes === 0) return;
    const { channel, unsent } = this;
    if (channel.sendAll && unsent.length <= MAX_SEPARATE_PARTS) channel.sendAll(unsent);
    else channel.send(concatBytes(unsent));
    this.unsent = [];
    this.unsentBytes = 0;
    await channel.drained?.();
  }
}
