import { KiB, MiB } from '../../model/limits.js';
import { TIMING } from '../../peers/limits.js';
import { concatBytes } from '../../util/bytes.js';
import type { Cancel, Clock } from '../../util/clock.js';
import { FILE_LIMITS } from '../content/limits.js';
import type { SharedBlock } from '../content/storage.js';
import {
  BLOCK_FRAME,
  type BlockChannel,
  BlockFrameReader,
  encodeWants,
  frameHeader,
  MAX_OPEN_WANTS,
  type Want,
} from './wire.js';

/** What may be on its way from one peer: enough to fill 300 Mbit/s at a round trip of 100 ms. */
export const WINDOW_BYTES = 4 * MiB;

const STALL_BYTES = 4 * KiB;

export type ClientEnd = 'refused' | 'lost' | 'stalled';

interface Pending {
  readonly want: Want;
  readonly resolve: (reply: SharedBlock | undefined) => void;
}

/** Asks one peer for blocks, over a channel that it opens. */
export class BlockClient {
  isEnded = false;
  private channel: BlockChannel | undefined;
  private readonly unsent: Pending[] = [];
  private readonly sent: Pending[] = [];
  private sentBytes = 0;
  private isSendDue = false;
  private heardBytes = 0;
  private cancelWatch: Cancel | undefined;

  constructor(
    opening: Promise<BlockChannel>,
    private readonly clock: Clock,
    private readonly onEnd: (why: ClientEnd) => void,
  ) {
    opening.then(
      (channel) => this.attach(channel),
      () => this.end('refused'),
    );
  }

  /** What the peer sends, unchecked. Undefined if it has no such block, or the channel ends first. */
  request(want: Want): Promise<SharedBlock | undefined> {
    if (this.isEnded) return Promise.resolve(undefined);
    return new Promise((resolve) => {
      this.unsent.push({ want, resolve });
      this.cancelWatch ??= this.watch();
      this.sendSoon();
    });
  }

  end(why: ClientEnd): void {
    if (this.isEnded) return;
    this.isEnded = true;
    this.cancelWatch?.();
    this.channel?.close('link');
    this.onEnd(why);
    for (const { resolve } of [...this.sent.splice(0), ...this.unsent.splice(0)]) resolve(undefined);
  }

  private attach(channel: BlockChannel): void {
    if (this.isEnded) {
      channel.close('link');
      return;
    }
    this.channel = channel;
    const reader = new BlockFrameReader(FILE_LIMITS.blockBytes, (type, payload) =>
      this.replied(type, payload),
    );
    const onBytes = (bytes: Uint8Array): void => {
      this.heardBytes += bytes.length;
      try {
        reader.push(bytes);
      } catch {
        this.end('refused');
      }
    };
    channel.listen(onBytes, () => this.end(this.heardBytes > 0 ? 'lost' : 'refused'));
    this.sendSoon();
  }

  private replied(type: number, bytes: Uint8Array): void {
    const pending = this.sent.shift();
    if (!pending) throw new RangeError('a block came that nobody asked for');
    this.sentBytes -= pending.want[1];
    if (type === BLOCK_FRAME.block) pending.resolve({ bytes });
    else pending.resolve(type === BLOCK_FRAME.pairedBlock ? { bytes, audience: 'paired' } : undefined);
    this.sendSoon();
  }

  /** Wants go in batches: those of one turn together, and none until a quarter of the window is free. */
  private sendSoon(): void {
    const isBusy = this.sentBytes > 0.75 * WINDOW_BYTES || this.sent.length > 0.75 * MAX_OPEN_WANTS;
    if (this.isSendDue || isBusy || this.unsent.length === 0) return;
    this.isSendDue = true;
    queueMicrotask(() => {
      this.isSendDue = false;
      if (this.channel) this.send(this.channel);
    });
  }

  private send(channel: BlockChannel): void {
    const wants: Want[] = [];
    for (const pending of this.unsent) {
      if (this.sentBytes >= WINDOW_BYTES || this.sent.length >= MAX_OPEN_WANTS) break;
      this.sent.push(pending);
      this.sentBytes += pending.want[1];
      wants.push(pending.want);
    }
    if (this.unsent.splice(0, wants.length).length === 0) return;
    const payload = encodeWants(wants);
    channel.send(concatBytes([frameHeader(BLOCK_FRAME.want, payload.length), payload]));
  }

  /** Gives up on a peer that owes blocks and sends next to nothing for a whole period. */
  private watch(): Cancel {
    const before = { heardBytes: this.heardBytes, oldest: this.sent[0] ?? this.unsent[0] };
    return this.clock.after(TIMING.timeoutMs / 2, () => {
      const oldest = this.sent[0] ?? this.unsent[0];
      const isStalled = oldest === before.oldest && this.heardBytes - before.heardBytes < STALL_BYTES;
      if (oldest && isStalled) this.end('stalled');
      else this.cancelWatch = oldest && this.watch();
    });
  }
}
