/** An item's place in a `Queue`. It can move from one queue to another. */
export class QueueNode<T> {
  older: QueueNode<T> | undefined = undefined;
  newer: QueueNode<T> | undefined = undefined;

  constructor(readonly item: T) {}
}

/** A doubly linked list from oldest to newest; every operation takes constant time. */
export class Queue<T> {
  oldest: QueueNode<T> | undefined = undefined;
  newest: QueueNode<T> | undefined = undefined;

  push(node: QueueNode<T>): QueueNode<T> {
    node.older = this.newest;
    node.newer = undefined;
    if (this.newest) this.newest.newer = node;
    else this.oldest = node;
    this.newest = node;
    return node;
  }

  remove({ older, newer }: QueueNode<T>): void {
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;
  }

  renew(node: QueueNode<T>): void {
    this.remove(node);
    this.push(node);
  }
}
