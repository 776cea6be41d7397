import { fileQuery, versionQuery } from '../../content/queries.js';
import type { BlockId, BlockStore } from '../../content/storage.js';
import type { Query } from '../../model/query.js';
import { type Copy, copyToRecord, keyOf } from './copy.js';
import type { FileHost } from './types.js';
import { originOf } from './version.js';

const NO_COPIES: readonly Copy[] = [];

/**
 * Keeps the cache's entries, the stored records and the blocks on disk in step. A block that several copies share
 * is stored once and weighs on the first of them; when that one leaves, the next takes over the weight.
 */
export class CopyLedger {
  private readonly byPath = new Map<string, readonly Copy[]>();
  private readonly holders = new Map<BlockId, readonly Copy[]>();
  /** Copies whose entry must be put anew, since its weight or its key has changed. */
  private readonly unsettled = new Set<Copy>();
  private readonly unreferenced = new Set<BlockId>();
  private freeing: Promise<void> = Promise.resolve();
  private holding: Copy | undefined;

  constructor(
    private readonly host: FileHost,
    private readonly blocks: BlockStore,
  ) {}

  all(): Copy[] {
    return [...this.byPath.values()].flat();
  }

  at(path: string): readonly Copy[] {
    return this.byPath.get(path) ?? NO_COPIES;
  }

  has(copy: Copy): boolean {
    return this.at(copy.path).includes(copy);
  }

  holdersOf(id: BlockId): readonly Copy[] {
    return this.holders.get(id) ?? NO_COPIES;
  }

  /** Asks the cache for room. If there is none beside the `replaceable` copies, it takes theirs, blocks and all. */
  add(copy: Copy, replaceable: readonly Copy[] = []): boolean {
    this.byPath.set(copy.path, [...this.at(copy.path), copy]);
    // Most blocks have one holder, so they share one list.
    const alone = [copy];
    for (const { id } of copy.tree.blocks()) {
      const holders = this.holders.get(id);
      if (!holders?.includes(copy)) this.holders.set(id, holders ? [...holders, copy] : alone);
    }
    if (!this.hold(copy) && !this.holdInPlaceOf(copy, replaceable)) this.remove(copy);
    this.settle();
    return this.has(copy);
  }

  /** Tells the cache and the store of a change in the copy's freshness, claim or notes. */
  update(copy: Copy): void {
    this.unsettled.add(copy);
    this.settle();
    this.save(copy);
  }

  save(copy: Copy): void {
    if (this.has(copy)) this.host.records.put(keyOf(copy), copyToRecord(copy));
  }

  /** `settle` must follow. */
  remove(copy: Copy): void {
    if (!this.has(copy)) return;
    const siblings = this.at(copy.path).filter((other) => other !== copy);
    if (siblings.length > 0) this.byPath.set(copy.path, siblings);
    else this.byPath.delete(copy.path);
    if (siblings[0]) this.unsettled.add(siblings[0]);
    this.release(copy);
    this.host.records.delete(keyOf(copy));
    for (const { id } of copy.tree.blocks()) {
      const holders = this.holdersOf(id);
      const others = holders.filter((other) => other !== copy);
      if (others[0]) {
        this.holders.set(id, others);
        if (holders[0] === copy) this.unsettled.add(others[0]);
      } else {
        this.holders.delete(id);
        this.unreferenced.add(id);
      }
    }
  }

  /** Hears from the cache, in the midst of its work, that it has dropped an entry. */
  departed(path: string, query: Query): void {
    const copy = this.at(path).find((candidate) => candidate.query?.key === query.key);
    if (!copy) return;
    copy.query = undefined;
    if (copy === this.holding) return;
    this.remove(copy);
    queueMicrotask(() => this.settle());
  }

  /** Deletes whatever is in the store that no copy refers to, such as what a crash left. */
  sweep(): void {
    for (const id of this.blocks.ids()) if (!this.holders.has(id)) this.unreferenced.add(id);
    this.settle();
  }

  settle(): void {
    for (const copy of this.unsettled) {
      this.unsettled.delete(copy);
      if (this.has(copy) && !this.hold(copy)) this.remove(copy);
    }
    const ids = [...this.unreferenced].filter((id) => !this.holders.has(id));
    this.unreferenced.clear();
    if (ids.length === 0) return;
    const deleting = this.blocks.delete(ids).catch((error: unknown) => this.host.failed(error));
    this.freeing = this.freeing.then(() => deleting);
  }

  /** Resolves when the room of all that was removed is free on disk. */
  freed(): Promise<void> {
    return this.freeing;
  }

  private holdInPlaceOf(copy: Copy, others: readonly Copy[]): boolean {
    if (others.length === 0) return false;
    for (const other of others) this.release(other);
    const isHeld = this.hold(copy, others);
    for (const other of others) {
      if (isHeld) this.remove(other);
      else this.unsettled.add(other);
    }
    return isHeld;
  }

  private hold(copy: Copy, leaving: readonly Copy[] = NO_COPIES): boolean {
    const { path, manifest, fetched } = copy;
    const isFirst = this.at(path)[0] === copy;
    const query = isFirst
      ? fileQuery(path)
      : versionQuery(path, `${manifest.content.root.id}${originOf(copy)}`);
    if (copy.query?.key !== query.key) this.release(copy);
    let sizeBytes = fetched.answer.sizeBytes;
    for (const block of copy.tree.blocks()) {
      const payer = this.holdersOf(block.id).find((holder) => !leaving.includes(holder));
      if (payer === copy) sizeBytes += block.sizeBytes;
    }
    // Under any other key than the one that was signed, the entry is no answer to hand to a peer.
    const signature = query.key === fetched.answer.query.key ? fetched.answer.signature : undefined;
    const answer = { ...fetched.answer, query, sizeBytes, signature };
    this.holding = copy;
    const isHeld = this.host.hold({ ...fetched, answer }, copy.claim);
    this.holding = undefined;
    if (isHeld) copy.query = query;
    return isHeld;
  }

  private release(copy: Copy): void {
    const { query } = copy;
    copy.query = undefined;
    if (query) this.host.release(query);
  }
}
