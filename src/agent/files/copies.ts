import type { Downloader } from '../../content/downloader.js';
import { foldersOf, isWithin, overlaps } from '../../content/paths.js';
import { fileQuery } from '../../content/queries.js';
import type { BlockId, BlockStore, SharedBlock } from '../../content/storage.js';
import { Tree } from '../../content/tree.js';
import { type Copy, type CopyClaim, copyFromRecord, keyOf } from './copy.js';
import { CopyLedger } from './copy-ledger.js';
import { noRoom } from './refusals.js';
import { isWhole } from './status.js';
import type { FileHost } from './types.js';
import { changesBetween, originOf, type Version, weightOf } from './version.js';

/** The versions of files and folders that this node holds, whole or in part. */
export class Copies {
  readonly ledger: CopyLedger;

  constructor(
    private readonly host: FileHost,
    private readonly blocks: BlockStore,
    private readonly downloader: Downloader,
  ) {
    this.ledger = new CopyLedger(host, blocks);
  }

  /** Reads the records and the indexes, but none of the content. */
  async restore(): Promise<void> {
    const { host, ledger } = this;
    await this.blocks.open();
    const copies: Copy[] = [];
    for (const [key, record] of host.records.load()) {
      const copy = await copyFromRecord(record, this.downloader).catch((error: unknown) =>
        host.failed(error),
      );
      const isTrusted = (origin: string): boolean =>
        origin === host.network.id || host.network.trusts(origin);
      if (copy && isTrusted(originOf(copy))) copies.push(copy);
      else host.records.delete(key);
    }
    for (const copy of copies.sort((a, b) => a.checkedAt - b.checkedAt)) ledger.add(copy);
    ledger.sweep();
  }

  /** The copies of the path itself, and of the folders that it is in. */
  covering(path: string): Copy[] {
    const wider = foldersOf(path).flatMap((folder) => this.ledger.at(folder));
    return [...this.ledger.at(path), ...wider.filter(({ tree }) => tree.within(path).length > 0)];
  }

  /** For each origin, its latest copy in which the path is whole. */
  whole(path: string): Copy[] {
    return latestOfEachOrigin(this.covering(path).filter((copy) => isWhole(copy, path, this.blocks)));
  }

  /** The same, with the latest partial copy of each origin that has no whole one. */
  best(path: string): Copy[] {
    const whole = this.whole(path);
    const origins = new Set(whole.map(originOf));
    return [
      ...whole,
      ...latestOfEachOrigin(this.covering(path).filter((copy) => !origins.has(originOf(copy)))),
    ];
  }

  /** Makes room for the version's part within `path`, or renews the copy that there is of it. */
  async keep(version: Version, path: string, claim: CopyClaim, conflicts: readonly string[]): Promise<Copy> {
    const { ledger } = this;
    const { index = [], fetched, checkedAt, changed = [], ...rest } = narrowed(version, path);
    const siblings = ledger.at(path).filter((copy) => originOf(copy) === originOf(version));
    const isPrivate = claim.private || siblings.some((copy) => copy.claim.private);
    const state = { fetched, checkedAt, changed, conflicts, claim: { ...claim, private: isPrivate } };
    const fresh: Copy = { ...rest, ...state, query: undefined };
    const same = siblings.find((copy) => keyOf(copy) === keyOf(fresh));
    const copy = same ? Object.assign(same, state) : fresh;
    if (same) ledger.update(same);
    else ledger.add(fresh, siblings);
    if (!ledger.has(copy)) throw noRoom(path, weightOf(copy));
    // A half-fetched version that is no longer the newest has passed on the blocks that are still of use.
    this.drop(siblings.filter((other) => other.checkedAt < checkedAt && !isWhole(other, path, this.blocks)));
    await ledger.freed();
    const unstored = index.filter(({ id }) => !this.blocks.has(id) && ledger.holdersOf(id).length > 0);
    try {
      if (unstored.length > 0) await this.blocks.put(unstored);
    } catch (error) {
      if (!same) this.drop([copy]);
      throw error;
    }
    ledger.save(copy);
    return copy;
  }

  /** Lets go of what a copy that is now whole replaces. A folder stays for the files that only its origin has. */
  supersede(copy: Copy): void {
    const isOlder = (other: Copy): boolean => other !== copy && other.checkedAt <= copy.checkedAt;
    const isFile = copy.tree.files[0]?.path === copy.path;
    const others = this.ledger.at(copy.path).filter(isOlder);
    this.drop(others.filter((other) => isFile || originOf(other) === originOf(copy)));
  }

  /** Notes where the origin's copies differ from what it has now. With no `newer` version, all of `path` does. */
  compare(origin: string, path: string, newer?: Version): void {
    const copies = newer?.manifest.kind === 'folder' ? this.ledger.all() : this.covering(path);
    for (const copy of copies) {
      if (originOf(copy) !== origin || !overlaps(copy.path, path)) continue;
      const elsewhere = copy.changed.filter((other) => !isWithin(other, path));
      const changed = [...elsewhere, ...(newer ? changesBetween(copy, newer) : [path])];
      if (changed.join() === copy.changed.join()) continue;
      copy.changed = changed;
      this.ledger.save(copy);
    }
  }

  /** What a private activity has used is served to nobody from then on. */
  hide(path: string): void {
    for (const copy of this.ledger.all()) {
      if (copy.claim.private || !overlaps(copy.path, path)) continue;
      copy.claim = { ...copy.claim, private: true };
      this.ledger.update(copy);
    }
  }

  /** A block for a peer. The strictest of the copies that hold it decides who may have it. */
  async share(id: BlockId): Promise<SharedBlock | undefined> {
    const holders = this.ledger.holdersOf(id);
    const isPrivate = (copy: Copy): boolean =>
      copy.claim.private || this.host.isPrivate(copy.query ?? fileQuery(copy.path));
    if (!this.host.shares || holders.length === 0 || holders.some(isPrivate)) return undefined;
    const bytes = await this.downloader.readHeld(id);
    const isPaired = holders.some(({ fetched }) => fetched.answer.audience);
    return bytes && { bytes, audience: isPaired ? 'paired' : undefined };
  }

  private drop(copies: readonly Copy[]): void {
    for (const copy of copies) this.ledger.remove(copy);
    this.ledger.settle();
  }
}

function latestOfEachOrigin(copies: readonly Copy[]): Copy[] {
  const oldestFirst = copies.toSorted((a, b) => a.checkedAt - b.checkedAt);
  return [...new Map(oldestFirst.map((copy) => [originOf(copy), copy])).values()];
}

function narrowed(version: Version, path: string): Version {
  if (version.path === path) return version;
  const { tree } = version;
  const skipped = tree.skipped.filter((other) => isWithin(other, path));
  return { ...version, path, tree: new Tree(tree.within(path), skipped, tree.index) };
}
