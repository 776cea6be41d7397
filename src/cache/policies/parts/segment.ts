import type { Entry } from '../../entry.js';
import { Queue, QueueNode } from '../../queue.js';

/** An entry's place in a policy that has several queues, with one number of the policy's own. */
export class Seat extends QueueNode<Entry<Seat>> {
  segment: Segment | undefined = undefined;
  mark = 0;
}

/** A queue that counts its bytes. */
export class Segment {
  bytes = 0;
  private readonly queue = new Queue<Entry<Seat>>();

  get oldest(): Entry<Seat> | undefined {
    return this.queue.oldest?.item;
  }

  /** Makes the entry this segment's newest, wherever it was before. */
  take(entry: Entry<Seat>): void {
    unseat(entry);
    entry.state.segment = this;
    this.queue.push(entry.state);
    this.bytes += entry.sizeBytes;
  }

  release(entry: Entry<Seat>): void {
    this.queue.remove(entry.state);
    this.bytes -= entry.sizeBytes;
    entry.state.segment = undefined;
  }
}

export function unseat(entry: Entry<Seat>): void {
  entry.state.segment?.release(entry);
}
