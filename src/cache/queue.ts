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

  push(link: QueueNode<T>): QueueNode<T> {
    link.older = this.newest;
    link.newer = undefined;
    if (this.newest) this.newest.newer = link;
    else this.oldest = link;
    this.newest = link;
    return link;
  }

  remove({ older, newer }: QueueNode<T>): void {
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;
  }

  renew(link: QueueNode<T>): void {
    this.remove(link);
    this.push(link);
  }
}
