import type { Records } from './store.js';

/** One change rewrites its page, and each page costs a key and a checksum. */
const PAGE_ITEMS = 128;

export interface Paged {
  /** The number of the page that it is stored in. Only `RecordPages` sets it. */
  page: number;
}

/** Stores a large set of small items, many to a record, and remembers the order in which they were added. */
export class RecordPages<Item extends Paged> {
  /** In the order of their numbers. */
  readonly pages = new Map<number, Item[]>();
  /** The pages that the store has been told of, and has not written yet. */
  private readonly unwritten = new Set<number>();
  private open = 0;

  constructor(
    private readonly records: Records,
    private readonly toPlain: (item: Item) => unknown,
  ) {}

  /** Gives the stored items, oldest first. */
  load(fromPlain: (plain: unknown) => Item): Item[] {
    const loaded = this.records.load((plains) => (Array.isArray(plains) ? plains.map(fromPlain) : []));
    const stored = [...(loaded as ReadonlyMap<string, Item[]>)].sort(([a], [b]) => Number(a) - Number(b));
    for (const [key, items] of stored) {
      for (const item of items) item.page = Number(key);
      this.pages.set(Number(key), items);
      this.open = Number(key) + 1;
    }
    return [...this.pages.values()].flat();
  }

  /** A large item gets a page to itself, so that it is not written again for each change of another. */
  add(item: Item, isLarge = false): void {
    if (isLarge) this.turn();
    const items = this.pages.get(this.open) ?? [];
    this.pages.set(this.open, items);
    item.page = this.open;
    if (items.push(item) >= PAGE_ITEMS || isLarge) this.turn();
    this.save(item);
  }

  remove(item: Item): void {
    const items = this.pages.get(item.page) ?? [];
    const index = items.indexOf(item);
    if (index < 0) return;
    items.splice(index, 1);
    if (items.length > 0) {
      this.save(item);
      return;
    }
    this.pages.delete(item.page);
    this.unwritten.delete(item.page);
    this.records.delete(String(item.page));
  }

  /** Stores a change that was made to the item. The page is put into words only when the store comes to write it. */
  save({ page }: Item): void {
    const items = this.pages.get(page);
    if (!items || this.unwritten.has(page)) return;
    this.unwritten.add(page);
    const toJSON = (): unknown[] => {
      this.unwritten.delete(page);
      return items.map(this.toPlain);
    };
    this.records.put(String(page), { toJSON });
  }

  /** The pages after the last one that passes a test, in order. It costs only the pages that it gives. */
  after(test: (items: readonly Item[], page: number) => boolean): Item[][] {
    const later: Item[][] = [];
    for (let page = this.open; page >= 0; page--) {
      const items = this.pages.get(page);
      if (items && test(items, page)) break;
      if (items) later.push(items);
    }
    return later.reverse();
  }

  /** Starts a new page, and gives its number. */
  turn(atLeast = 0): number {
    this.open = Math.max(this.open + 1, atLeast);
    return this.open;
  }
}
