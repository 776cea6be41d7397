import type { Entry } from '../../cache/entry.js';
import type { Crypto } from '../../model/crypto.js';
import { RecordPages } from '../../store/record-pages.js';
import { Emitter } from '../../util/emitter.js';
import { PathMap } from '../content/path-map.js';
import { foldersOf, isMadeOnRequest } from '../content/paths.js';
import type { BlockId, BlockStore } from '../content/storage.js';
import { allBlocksIn, blocksIn, contentOfHash, type Version, weightOf } from '../content/version.js';
import type { FileHost } from '../types.js';
import { Copy, type CopyState, copyFromStored, copyToStored, isListing, listingPathOf } from './copy.js';
import { Entries, type ManifestLookup } from './entries.js';
import type { Folder } from './folder.js';
import { Holders } from './holders.js';

const MAX_SHARERS = 16;
const NO_BLOCKS: ReadonlyMap<BlockId, number> = new Map();

export type Claim = Pick<Copy, 'reason' | 'private' | 'origin' | 'isPublic'>;

export interface CopiesOptions
  extends Pick<FileHost, 'cache' | 'clock' | 'records' | 'cacheChanged' | 'failed'> {
  readonly blocks: BlockStore;
  readonly crypto: Crypto;
  readonly signed: ManifestLookup;
}

/** The files that this node holds. It keeps their records, their entries in the cache and their bytes in step. */
export class Copies {
  /** `changing` comes before each change to the copy at a path. */
  readonly events = new Emitter<{ changing: string; arrived: Copy }>();
  readonly byPath = new PathMap<Copy>();
  readonly holders = new Holders();
  readonly entries: Entries;
  readonly partials = new Set<Copy>();
  readonly edits = new Set<Copy>();
  /** The edits that have moved a file, by the path that they have taken it from. */
  readonly movedFrom = new Map<string, Copy>();
  /** For each edit that is being saved, its blocks, which no copy has yet. */
  readonly saving = new Set<ReadonlySet<BlockId>>();
  folder: Folder | undefined;
  /** The records of the files in a working folder that this run was not given. */
  private waiting: Copy[] = [];
  /** The bytes of the blocks that a copy has in common with another. */
  private duplicateBytes = 0;
  /** Copies that should have left the working folder, which could not let them go at the time. */
  private readonly lingering = new Set<Copy>();
  private readonly stored: RecordPages<Copy>;
  private readonly placed: RecordPages<Copy>;
  private readonly unneeded = new Set<BlockId>();
  private freeing: Promise<void> = Promise.resolve();

  constructor(private readonly options: CopiesOptions) {
    this.entries = new Entries(options.cache, options.clock, options.signed, (path) =>
      this.byPath.within(path),
    );
    this.stored = new RecordPages(options.records('copies'), copyToStored);
    this.placed = new RecordPages(options.records('placed'), copyToStored);
  }

  get(path: string): Copy | undefined {
    return this.byPath.get(path);
  }

  /**
   * Takes back the records, and reads no content. `share` sees each copy as it is read, and `adopt` may then turn it
   * away. With no working folder, the records of its files wait for it.
   */
  restore(adopt: (copy: Copy) => boolean, share = (copy: Copy): Copy => copy): void {
    const fromStored = (plain: unknown): Copy => share(copyFromStored(plain, this.options.crypto));
    const [stored, placed] = [this.stored.load(fromStored), this.placed.load(fromStored)];
    if (!this.folder) this.waiting = placed;
    // Where a path has two copies, an edit in the block store counts first, since it has no other trace.
    const [edits, others] = [stored.filter(({ edit }) => edit), stored.filter(({ edit }) => !edit)];
    this.takeIn([...edits, ...(this.folder ? placed : []), ...others], adopt);
  }

  /** Changes the working folder of a running node. No copy may have a stamp of a folder that is given up. */
  setFolder(folder: Folder | undefined, adopt: (copy: Copy) => boolean): void {
    this.folder = folder;
    this.addDuplicates(0);
    if (!folder) return;
    const placed = this.waiting.splice(0);
    for (const other of placed.flatMap(({ path }) => this.get(path) ?? [])) this.drop(other);
    this.takeIn(placed, adopt);
  }

  /** The edits that lie in a working folder which this run was not given. */
  get stranded(): Copy[] {
    return this.waiting.filter(({ edit }) => edit && !edit.isRefused);
  }

  /** Deletes whatever is in the block store that no copy needs, such as what a crash left. */
  sweep(): void {
    for (const id of this.options.blocks.ids()) if (!this.isInStore(id)) this.release(id);
  }

  /** Whether a file at this path belongs in the working folder, and not in the block store. */
  isForFolder(path: string): boolean {
    return this.folder !== undefined && !isMadeOnRequest(path) && !isListing(path);
  }

  /** Whether a block that arrives belongs in the block store. */
  isForStore(id: BlockId): boolean {
    return this.holders.some(id, ({ path }) => !this.isForFolder(path));
  }

  /** The version of the copy that opens just now. */
  opening(copy: Copy | undefined): Version | undefined {
    return copy?.stamp !== undefined && this.folder?.problem ? undefined : copy?.whole;
  }

  arrivedBytesOf({ path, partial }: Copy): number {
    if (!partial) return 0;
    if (this.isForFolder(path)) return this.folder?.arrivedBytesOf(partial) ?? 0;
    const { blocks } = this.options;
    return blocksIn(partial).reduce((sum, { id, sizeBytes }) => (blocks.has(id) ? sum + sizeBytes : sum), 0);
  }

  /** Makes room for a version that is about to arrive. Undefined if there is none, and then any old one stays. */
  begin(path: string, partial: Version, claim: Claim): Copy | undefined {
    const copy = this.get(path) ?? new Copy(path);
    const weightBytes = weightOf(Math.max(partial.sizeBytes, copy.whole?.sizeBytes ?? 0));
    const { isDeleted } = copy;
    copy.isDeleted = false;
    const fits = this.entries.fits(copy, weightBytes);
    copy.isDeleted = isDeleted;
    if (!fits) return undefined;
    Object.assign(copy, claim, { private: claim.private || copy.private });
    this.change(copy, { partial, isDeleted: false });
    return this.get(path);
  }

  /** The partial version has become whole, and replaces any other. */
  finish(copy: Copy, stamp?: number): void {
    const whole = copy.partial as Version;
    copy.wasThere = false;
    this.change(copy, { whole, partial: undefined, stamp });
    for (const other of this.sharersOf(whole))
      if (other.isDeleted && other.partial?.hash === whole.hash) this.drop(other);
    this.events.emit('arrived', copy);
  }

  /** Every change to a copy goes through here. One that is left with no version is forgotten. */
  change(copy: Copy, changes: Partial<CopyState>): void {
    const { path, partial, stamp } = copy;
    const [pages, blocks] = [this.pagesOf(copy), blocksOfCopy(copy)];
    this.events.emit('changing', path);
    if (copy.edit?.from) this.events.emit('changing', copy.edit.from);
    if (changes.edit?.from) this.events.emit('changing', changes.edit.from);
    if (copy.edit?.from && this.movedFrom.get(copy.edit.from) === copy) this.movedFrom.delete(copy.edit.from);
    this.reserve(copy, -1);
    Object.assign(copy, changes);
    this.reserve(copy, 1);
    this.index(copy, blocks);
    if (stamp === undefined && copy.stamp !== undefined) for (const id of blocks.keys()) this.release(id);
    if (partial && this.isForFolder(path) && !this.isArriving(partial)) this.folder?.discard(partial);
    const isHeld = copy.whole !== undefined || copy.partial !== undefined;
    const isLarge = copy.whole?.layout?.isLarge || copy.partial?.layout?.isLarge;
    if (isHeld && copy.page >= 0 && pages === this.pagesOf(copy) && !changes.partial?.layout?.isLarge)
      pages.save(copy);
    else {
      pages.remove(copy);
      copy.page = -1;
      if (isHeld) this.pagesOf(copy).add(copy, isLarge);
    }
    if (isHeld) this.byPath.set(path, copy);
    else if (this.get(path) === copy) this.byPath.delete(path);
    if (isHeld && !copy.edit) this.settle(copy);
    else this.entries.leave(copy);
    this.options.cacheChanged();
  }

  /** Lets a copy go, and says whether it went. An edit stays, and so does a file that turns out to be one. */
  drop(copy: Copy): boolean {
    if (copy.edit) return false;
    if (copy.stamp !== undefined && !this.folder?.remove(copy, false)) {
      if (!copy.entry && !copy.wasThere) this.lingering.add(copy);
      return false;
    }
    this.forget(copy);
    return true;
  }

  /** For a copy whose file is no longer in the working folder. */
  forget(copy: Copy): void {
    this.change(copy, { whole: undefined, partial: undefined, stamp: undefined, edit: undefined });
  }

  /** Its home has deleted it, so it no longer opens. */
  retire(copy: Copy): void {
    if (copy.edit) return;
    const isOut = copy.stamp === undefined || this.folder?.remove(copy, true);
    if (copy.edit) return;
    if (!isOut && !copy.wasThere) this.lingering.add(copy);
    const leftOver = isOut ? { whole: undefined, partial: copy.whole ?? copy.partial, stamp: undefined } : {};
    this.change(copy, { isDeleted: true, ...leftOver });
  }

  /** Tries again to let go of what the working folder could not. */
  dropLingering(): void {
    for (const copy of [...this.lingering]) {
      this.lingering.delete(copy);
      if (this.get(copy.path) !== copy) continue;
      if (!copy.entry && this.entries.isPinned(copy)) this.settle(copy);
      else if (!copy.entry) this.drop(copy);
      else if (copy.isDeleted) this.retire(copy);
    }
  }

  /** Hears from the cache, in the midst of its work, that it is dropping an entry. */
  departed(entry: Entry): void {
    const copy = entry.metadata;
    if (!(copy instanceof Copy) || copy.entry !== entry) return;
    copy.entry = undefined;
    this.drop(copy);
  }

  /** A copy in the block store is whole only for as long as all its blocks are there. */
  checkBlocks(copy: Copy): void {
    const { whole, partial, stamp, edit } = copy;
    if (
      !whole ||
      stamp !== undefined ||
      edit ||
      blocksIn(whole).every(({ id }) => this.options.blocks.has(id))
    )
      return;
    this.change(copy, { whole: undefined, partial: partial ?? whole });
  }

  /** What a private activity has used is served to nobody from then on. */
  hide(path: string): void {
    const listings = foldersOf(path).flatMap((folder) => this.get(listingPathOf(folder)) ?? []);
    for (const copy of [...listings, ...this.byPath.within(path)]) {
      if (copy.private) continue;
      copy.private = true;
      this.pagesOf(copy).save(copy);
      this.options.cacheChanged();
    }
  }

  /** Resolves when the room of all that was dropped is free on disk. */
  freed(): Promise<void> {
    return this.freeing;
  }

  /** The copies that have a version with the same first block. */
  sharersOf({ hash, sizeBytes }: Version): Copy[] {
    const holders = hash === undefined ? [] : this.holders.of(contentOfHash(hash, sizeBytes).root.id);
    const sharers: Copy[] = [];
    // Thousands of files may have the same content, and then any few of them will do.
    for (const copy of holders) if (sharers.push(copy) >= MAX_SHARERS) break;
    return sharers;
  }

  private takeIn(loaded: readonly Copy[], adopt: (copy: Copy) => boolean): void {
    for (const copy of loaded) {
      if (this.get(copy.path) || !adopt(copy)) this.pagesOf(copy).remove(copy);
      else {
        this.byPath.set(copy.path, copy);
        this.index(copy, NO_BLOCKS);
        if (copy.whole?.hash) this.options.blocks.shareId?.(copy.whole.hash);
      }
    }
    for (const copy of loaded) {
      if (this.get(copy.path) !== copy) continue;
      this.checkBlocks(copy);
      this.settle(copy);
    }
    for (const copy of loaded) if (this.edits.has(copy)) this.reserve(copy, 1);
  }

  /** In a working folder two files take their room twice, even if their bytes are the same. */
  private addDuplicates(bytes: number): void {
    this.duplicateBytes += bytes;
    this.options.cache.sharedBytes = this.folder ? 0 : this.duplicateBytes;
  }

  private isArriving(version: Version): boolean {
    return this.sharersOf(version).some(({ partial }) => partial?.hash === version.hash);
  }

  private isInStore(id: BlockId): boolean {
    for (const ids of this.saving) if (ids.has(id)) return true;
    return this.holders.some(id, ({ stamp }) => stamp === undefined);
  }

  private settle(copy: Copy): void {
    if (!copy.edit && !this.entries.enter(copy)) this.drop(copy);
  }

  /** An edit is outside the cache, but takes its room first. A refused file may be anything that lay in the folder. */
  private reserve({ edit, weightBytes }: Copy, sign: 1 | -1): void {
    if (edit && !edit.isRefused) this.options.cache.reservedBytes += sign * weightBytes;
  }

  private index(copy: Copy, before: ReadonlyMap<BlockId, number>): void {
    const blocks = blocksOfCopy(copy);
    for (const [id, sizeBytes] of blocks)
      if (!before.has(id) && this.holders.add(id, copy)) this.addDuplicates(sizeBytes);
    for (const [id, sizeBytes] of before) {
      if (blocks.has(id)) continue;
      if (this.holders.delete(id, copy)) this.addDuplicates(-sizeBytes);
      this.release(id);
    }
    if (copy.partial) this.partials.add(copy);
    else this.partials.delete(copy);
    if (copy.edit) this.edits.add(copy);
    else this.edits.delete(copy);
    if (copy.edit?.from && !copy.edit.isRefused) this.movedFrom.set(copy.edit.from, copy);
  }

  /** The block is deleted at the end of this turn, unless a copy needs it by then. */
  release(id: BlockId): void {
    const { blocks, failed } = this.options;
    if (!blocks.has(id) || this.unneeded.add(id).size > 1) return;
    const deleting = Promise.resolve().then(() => {
      const ids = [...this.unneeded].filter((each) => !this.isInStore(each));
      this.unneeded.clear();
      return blocks.delete(ids);
    });
    this.freeing = Promise.all([this.freeing, deleting.catch(failed)]).then(() => {});
  }

  private pagesOf({ stamp }: Copy): RecordPages<Copy> {
    return stamp === undefined ? this.stored : this.placed;
  }
}

/** The size of each block, by its id. */
function blocksOfCopy({ whole, partial }: Copy): Map<BlockId, number> {
  const blocks = new Map<BlockId, number>();
  for (const version of [whole, partial])
    for (const { id, sizeBytes } of version ? allBlocksIn(version) : []) blocks.set(id, sizeBytes);
  return blocks;
}
