import type { BlockId } from '../content/storage.js';
import type { Copy } from './copy.js';

/** The copies that each block belongs to. Nearly every block has one, which then costs no set. */
export class Holders {
  private readonly byId = new Map<BlockId, Copy | Set<Copy>>();

  of(id: BlockId): Iterable<Copy> {
    const holders = this.byId.get(id);
    return holders instanceof Set ? holders : holders ? [holders] : [];
  }

  some(id: BlockId, test: (copy: Copy) => boolean): boolean {
    for (const copy of this.of(id)) if (test(copy)) return true;
    return false;
  }

  /** Says whether another copy has the block too. */
  add(id: BlockId, copy: Copy): boolean {
    const holders = this.byId.get(id);
    if (holders instanceof Set) holders.add(copy);
    else this.byId.set(id, holders ? new Set([holders, copy]) : copy);
    return holders !== undefined;
  }

  /** Says whether another copy still has the block. */
  delete(id: BlockId, copy: Copy): boolean {
    const holders = this.byId.get(id);
    if (holders instanceof Set && holders.delete(copy) && holders.size > 0) return true;
    this.byId.delete(id);
    return false;
  }
}
