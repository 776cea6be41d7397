import { totalBytes } from '../../files/content/content.js';
import type { BlockId, SharedBlock } from '../../files/content/storage.js';
import { type Cancel, type Clock, MINUTE_MS } from '../../util/clock.js';
import { PAGE_LIMITS } from '../archive/limits.js';
import type { Spool } from './platform.js';

const IDLE_MS = MINUTE_MS;
const MAX_SPOOLS = 64;
const MAX_BYTES = 2 * PAGE_LIMITS.bytes;

/** The spools of the pages that are done. Each stays for as long as somebody is reading from it. */
export class SpoolShelf {
  /** Oldest first. */
  private readonly spools = new Map<Spool, { isRead: boolean; cancel: Cancel }>();

  constructor(private readonly clock: Clock) {}

  add(spool: Spool): void {
    const expire = (): void => (this.spools.get(spool)?.isRead ? this.add(spool) : void this.drop(spool));
    this.spools.set(spool, { isRead: false, cancel: this.clock.after(IDLE_MS, expire) });
    for (const oldest of this.spools.keys()) {
      if (this.spools.size <= MAX_SPOOLS && totalBytes(this.spools.keys()) <= MAX_BYTES) break;
      void this.drop(oldest);
    }
  }

  async read(id: BlockId): Promise<SharedBlock | undefined> {
    for (const [spool, state] of this.spools) {
      if (!spool.has(id)) continue;
      state.isRead = true;
      const bytes = await spool.get(id);
      if (bytes) return { bytes, audience: 'paired' };
    }
    return undefined;
  }

  async close(): Promise<void> {
    await Promise.all([...this.spools.keys()].map((spool) => this.drop(spool)));
  }

  private drop(spool: Spool): Promise<void> {
    this.spools.get(spool)?.cancel();
    this.spools.delete(spool);
    return spool.close();
  }
}
