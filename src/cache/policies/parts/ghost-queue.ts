import { Queue, QueueNode } from '../../queue.js';

interface Ghost {
  readonly key: string;
  readonly sizeBytes: number;
}

/** The keys of entries that left lately, up to the bytes that those entries held. */
export class GhostQueue {
  private readonly byKey = new Map<string, QueueNode<Ghost>>();
  private readonly queue = new Queue<Ghost>();
  private bytes = 0;

  constructor(private readonly capacityBytes: number) {}

  add({ key, sizeBytes }: Ghost): void {
    this.delete(key);
    this.byKey.set(key, this.queue.push(new QueueNode({ key, sizeBytes })));
    this.bytes += sizeBytes;
  }

  /** Whether the key was there. */
  delete(key: string): boolean {
    const node = this.byKey.get(key);
    if (node === undefined) return false;
    this.byKey.delete(key);
    this.queue.remove(node);
    this.bytes -= node.item.sizeBytes;
    return true;
  }

  /** Apart from `add`, so that making room for a key cannot push out that key's own ghost. */
  trim(): void {
    while (this.queue.oldest && this.bytes > this.capacityBytes) {
      this.delete(this.queue.oldest.item.key);
    }
  }
}
