import type { Catalogues, Listed } from '../catalogue/catalogues.js';
import { newRow, type Row } from '../catalogue/row.js';
import { isWithin } from '../content/paths.js';
import type { Version } from '../content/version.js';
import type { Copies } from '../copies/copies.js';
import type { Copy } from '../copies/copy.js';

/** A path as the owner sees it: the row that counts, and what is held of it. */
export interface Item extends Listed {
  readonly copy: Copy | undefined;
}

/** Joins the catalogues with the copies. An edit that has not gone home stands in place of its home's row. */
export class Items {
  constructor(
    readonly catalogues: Catalogues,
    readonly copies: Copies,
  ) {}

  at(path: string): Item | undefined {
    const copy = this.copies.get(path);
    const listed = this.catalogues.choose(path);
    if (!copy?.edit) return listed && !this.copies.movedFrom.has(path) ? { ...listed, copy } : undefined;
    const catalogue = listed?.catalogue ?? this.catalogues.contendersFor(path)[0];
    if (catalogue === this.catalogues.own) return listed && { ...listed, copy: undefined };
    return catalogue && { row: newRow({ ...copy.whole, path }), catalogue, copy };
  }

  /** The item at the path, and all those under it, in no order. */
  *within(path: string): Generator<Item> {
    const { catalogues, copies } = this;
    for (const { row, catalogue } of catalogues.within(path)) {
      const copy = copies.get(row.path);
      if (!copy?.edit && !copies.movedFrom.has(row.path)) yield { row, catalogue, copy };
    }
    for (const copy of copies.edits) {
      const item = isWithin(copy.path, path) ? this.at(copy.path) : undefined;
      if (item) yield item;
    }
  }

  /** The files among those. */
  *filesIn(path: string): Generator<Item> {
    for (const item of this.within(path)) if (this.isFile(item)) yield item;
  }

  /** A file that its home cannot provide counts for as long as a copy of it is held. */
  isFile({ row, copy }: Item): boolean {
    return !row.isFolder && (row.state === 'present' || copy?.whole !== undefined);
  }

  isLocal({ catalogue }: Item): boolean {
    return catalogue === this.catalogues.own;
  }

  /** The version that opens with no peer in reach. */
  heldOf(item: Item): Version | undefined {
    if (!this.isLocal(item)) return this.copies.opening(item.copy);
    return item.row.state === 'present' && !item.catalogue.rootOf(item.row.path)?.away ? item.row : undefined;
  }

  /** Whether the version that is held is the newest that is known. */
  isCurrent(item: Item): boolean {
    const held = this.heldOf(item);
    return (
      held !== undefined && (this.isLocal(item) || item.copy?.edit !== undefined || isSame(held, item.row))
    );
  }

  /** Whether fetching it would do anything: it is not current, or it has yet to be put in the working folder. */
  isLacking(item: Item): boolean {
    const { row, copy } = item;
    if (row.isFolder || row.state !== 'present' || copy?.edit || this.isLocal(item)) return false;
    return !this.isCurrent(item) || (copy?.stamp === undefined && this.copies.isForFolder(row.path));
  }
}

function isSame(held: Version, row: Row): boolean {
  // A file that cannot be read has no hash, and its size and time are all there is to go by.
  if (row.state === 'permission')
    return held.sizeBytes === row.sizeBytes && held.modifiedAt === row.modifiedAt;
  return row.state !== 'changing' && held.hash === row.hash && held.executable === row.executable;
}
