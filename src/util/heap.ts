/** An item's place in a `Heap`, by which it is moved or removed. */
export interface HeapNode<T> {
  readonly item: T;
  priority: number;
  order: number;
  index: number;
}

/** A binary min-heap that can move or remove any item. Of equal priorities, the one set first comes first. */
export class Heap<T> {
  private readonly nodes: HeapNode<T>[] = [];
  private order = 0;

  get size(): number {
    return this.nodes.length;
  }

  peek(): HeapNode<T> | undefined {
    return this.nodes[0];
  }

  push(item: T, priority: number): HeapNode<T> {
    const node = { item, priority, order: this.order++, index: this.nodes.length };
    this.nodes.push(node);
    this.settle(node);
    return node;
  }

  update(node: HeapNode<T>, priority: number): void {
    node.priority = priority;
    node.order = this.order++;
    this.settle(node);
  }

  /** Does nothing if the node has already left. */
  remove(node: HeapNode<T>): void {
    if (this.nodes[node.index] !== node) return;
    const last = this.nodes.pop() as HeapNode<T>;
    if (last === node) return;
    last.index = node.index;
    this.settle(last);
  }

  private settle(node: HeapNode<T>): void {
    const { nodes } = this;
    let { index } = node;
    while (index > 0) {
      const parent = nodes[(index - 1) >> 1] as HeapNode<T>;
      if (!before(node, parent)) break;
      index = this.swapInto(index, parent);
    }
    for (let left = nodes[2 * index + 1]; left !== undefined; left = nodes[2 * index + 1]) {
      const right = nodes[2 * index + 2];
      const child = right !== undefined && before(right, left) ? right : left;
      if (!before(child, node)) break;
      index = this.swapInto(index, child);
    }
    this.swapInto(index, node);
  }

  /** Puts `node` at `index` and returns the index that it had. */
  private swapInto(index: number, node: HeapNode<T>): number {
    const had = node.index;
    this.nodes[index] = node;
    node.index = index;
    return had;
  }
}

function before<T>(a: HeapNode<T>, b: HeapNode<T>): boolean {
  return a.priority < b.priority || (a.priority === b.priority && a.order < b.order);
}
