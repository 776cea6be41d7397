import type { Entry } from '../../entry.js';
import { Queue, QueueNode } from '../../queue.js';

/** An entry's place in a policy that has several queues, */
export class SegmentNode extends QueueNode<Entry<SegmentNode>> {
  segment: Segment | undefined = undefined;
  /** The policy's own: S3-FIFO counts hits in it, and W-TinyLFU keeps the key's hash. */
  mark = 0;
}

/** A queue that counts its bytes. */
export class Segment {
  bytes = 0;
  private readonly queue = new Queue<Entry<SegmentNode>>();

  get oldest(): Entry<SegmentNode> | undefined {
    return this.queue.oldest?.item;
  }

  /** Makes the entry this segment's newest, wherever it was before. */
  take(entry: Entry<SegmentNode>): void {
    leaveSegment(entry);
    entry.state.segment = this;
    this.queue.push(entry.state);
    this.bytes += entry.sizeBytes;
  }

  release(entry: Entry<SegmentNode>): void {
    this.queue.remove(entry.state);
    this.bytes -= entry.sizeBytes;
    entry.state.segment = undefined;
  }
}

export function leaveSegment(entry: Entry<SegmentNode>): void {
  entry.state.segment?.release(entry);
}
