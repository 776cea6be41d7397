import type { Crypto } from '../../model/crypto.js';
import { ASKED, type Reason } from '../../model/reason.js';
import { Alarm } from '../../util/alarm.js';
import { type Clock, DAY_MS } from '../../util/clock.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import type { Row } from '../catalogue/row.js';
import { FileError } from '../content/errors.js';
import { isMadeOnRequest, parentOf } from '../content/paths.js';
import { hashOf, withLayout } from '../content/version.js';
import type { BlockReader } from '../copies/block-reader.js';
import { type Copy, isListing, listingPathOf } from '../copies/copy.js';
import { importRoot, importRow } from '../manifests/import.js';
import type { SignedManifests } from '../manifests/signed-manifests.js';
import type { DownloadOptions } from '../types.js';
import type { Items } from '../view/items.js';
import type { Sources } from '../view/sources.js';
import type { Transfers } from './transfers.js';

/** Rows come in bursts, and what they call for is done for a burst at once. */
const GATHER_MS = 50;
/** The rows of a folder that is no longer provided are kept this long, so that a need for it can say what happened. */
const FORMER_KEPT_MS = 30 * DAY_MS;
const RETURNED: Reason = { kind: 'stored', text: 'it was held before its folder was moved away and back' };

export interface KeeperOptions {
  readonly clock: Clock;
  readonly crypto: Crypto;
  readonly items: Items;
  readonly sources: Sources;
  readonly signedManifests: SignedManifests;
  readonly transfers: Transfers;
  readonly reader: BlockReader;
  readonly stopped: AbortSignal;
  trusts(origin: string): boolean;
  failed(error: unknown): void;
}

/** Keeps the copies in step with their rows where that takes no content from peers. */
export class Keeper {
  /** Files that may be unchanged, which only their hashes can tell, and deleted ones that may be back. */
  private readonly unsure = new Set<string>();
  private readonly returned = new Set<string>();
  private readonly alarm: Alarm;

  constructor(private readonly options: KeeperOptions) {
    this.alarm = new Alarm(options.clock, () => this.quietly(this.catchUp()));
  }

  /** Sees each stored copy as it is restored, and says whether it stays. */
  readonly adopt = (copy: Copy): boolean => {
    const { items, trusts, clock } = this.options;
    const { catalogues } = items;
    const { path, origin, whole, edit } = copy;
    if (edit || copy.isDeleted || isListing(path)) return true;
    if (origin !== catalogues.own.origin && !trusts(origin)) return false;
    const catalogue = isMadeOnRequest(path) ? catalogues.made : catalogues.of(origin);
    const row = catalogue.rows.get(path);
    const version = whole ?? copy.partial;
    // Only a row that says so deletes a copy. One that was lost with a part of the store is made up from the copy.
    if (!row && version && catalogue !== catalogues.own) {
      if (!catalogue.rootOf(path))
        importRoot(catalogue, path, { audience: 'paired' }, { at: clock.now() - DAY_MS });
      importRow(catalogue, { ...version, path, layout: undefined });
    }
    return true;
  };

  /** Has a stored copy share its row's texts and version, since there may be a million of each. */
  readonly share = (copy: Copy): Copy => {
    const { path, origin, whole, edit } = copy;
    const catalogue = this.options.items.catalogues.get(origin);
    const row = catalogue?.rows.get(path);
    if (!catalogue || !row || edit) return copy;
    copy.path = row.path;
    copy.origin = catalogue.origin;
    const isSame = whole && !whole.layout && row.hash === whole.hash && row.modifiedAt === whole.modifiedAt;
    if (isSame && row.executable === whole.executable) copy.whole = row;
    return copy;
  };

  start(): void {
    const { catalogues, copies } = this.options.items;
    catalogues.events.on('changed', ({ row }) => this.rowChanged(row));
    for (const copy of [...copies.byPath.within('')])
      if (copy.whole || !copy.isDeleted) this.retireIfDeleted(copy);
    this.prune();
  }

  stop(): void {
    this.alarm.stop();
  }

  retireIfDeleted(copy: Copy): void {
    const { catalogues, copies } = this.options.items;
    const { path } = copy;
    if (isListing(path) || catalogues.choose(path)?.row.isFolder === false) return;
    if (catalogues.contendersFor(path).some(({ rows }) => rows.get(path))) copies.retire(copy);
  }

  /** Puts the copies that are in the block store into the working folder. */
  async place(): Promise<void> {
    const { items, transfers, stopped } = this.options;
    for (const copy of items.copies.folder?.problem ? [] : [...items.copies.byPath.within('')]) {
      const { path, whole, stamp, edit, origin, isPublic, reason } = copy;
      if (!whole || stamp !== undefined || edit || !items.copies.isForFolder(path) || stopped.aborted)
        continue;
      const from = { origin, audience: isPublic ? undefined : 'paired' } as const;
      await transfers.alone(path, () =>
        copy.whole === whole && copy.stamp === undefined
          ? transfers.hold(path, { ...whole }, from, { reason, signal: stopped })
          : undefined,
      );
    }
  }

  /** Holds the listing that a folder's manifest names, without which the manifest is of no use to another peer. */
  async keepListing(folder: string, options: DownloadOptions): Promise<void> {
    const { items, signedManifests, transfers, reader, crypto } = this.options;
    const path = listingPathOf(folder);
    for (const { origin } of items.catalogues.contendersFor(folder)) {
      const { manifest, answer } = signedManifests.at(origin, folder) ?? {};
      if (manifest?.kind !== 'folder' || items.copies.get(path)?.whole?.hash === hashOf(manifest.content))
        continue;
      const from = { origin, audience: answer?.audience };
      const { content, modifiedAt } = manifest;
      const listed = { hash: hashOf(content), sizeBytes: content.sizeBytes, modifiedAt, executable: false };
      const version = await withLayout(listed, crypto, (block) => reader.read(block, from));
      if (version) await transfers.hold(path, version, from, { ...options, reason: options.reason ?? ASKED });
      return;
    }
  }

  /** For work in the background, in which a file that cannot be had is nothing to report. */
  quietly(task: Promise<unknown>): void {
    task.catch((error: unknown) => {
      const isRoutine = error instanceof FileError && error.code !== 'DISK_FULL';
      if (!isRoutine && !this.options.stopped.aborted) this.options.failed(error);
    });
  }

  private rowChanged(row: Row): void {
    const { items, clock } = this.options;
    const copy = items.copies.get(row.path);
    if (!copy || copy.edit) return;
    if (row.state === 'deleted' || row.isFolder) {
      this.retireIfDeleted(copy);
      return;
    }
    const version = copy.whole ?? copy.partial;
    const looksSame = version?.sizeBytes === row.sizeBytes && version.modifiedAt === row.modifiedAt;
    if (copy.isDeleted && (looksSame || row.hash === version?.hash)) this.returned.add(row.path);
    else if (copy.whole && looksSame && !row.hash) this.unsure.add(row.path);
    else return;
    this.alarm.setBy(clock.now() + GATHER_MS);
  }

  private async catchUp(): Promise<void> {
    const { items, sources, transfers, stopped } = this.options;
    const [unsure, returned] = [[...this.unsure], [...this.returned]];
    this.unsure.clear();
    this.returned.clear();
    await sources.prepare([...unsure, ...returned], { signal: stopped, private: true });
    const isBack = (path: string): boolean => {
      const { row, copy } = items.at(path) ?? {};
      return copy?.isDeleted === true && row?.hash === (copy.whole ?? copy.partial)?.hash;
    };
    const back = returned.filter(isBack);
    for (const copy of back.flatMap((path) => items.copies.get(path) ?? []))
      if (copy.whole) items.copies.change(copy, { isDeleted: false });
    for (const path of back)
      await transfers.fetch([path], {
        reason: RETURNED,
        signal: stopped,
        private: items.copies.get(path)?.private,
      });
  }

  /** Forgets the rows and manifests that no copy has to do with, and that no device will speak of again. */
  private prune(): void {
    const { items, signedManifests, clock } = this.options;
    const { catalogues, copies } = items;
    const isHeld = (path: string): boolean => copies.get(path) !== undefined || copies.byPath.hasFolder(path);
    const isStale = (catalogue: Catalogue, name: string, scannedAt: number): boolean =>
      !catalogue.header.isOwnDevice ||
      (catalogues.isFormer(catalogue, name) && scannedAt < clock.now() - FORMER_KEPT_MS);
    for (const catalogue of catalogues.others()) {
      const { roots } = catalogue.header;
      const stale = roots.filter(
        ({ name, scannedAt }) => !isHeld(name) && isStale(catalogue, name, scannedAt),
      );
      if (stale.length === 0) continue;
      for (const row of stale.flatMap(({ name }) => [...catalogue.rows.within(name)])) catalogue.forget(row);
      catalogue.update({ roots: roots.filter((root) => !stale.includes(root)), epochs: [] });
      if (stale.length === roots.length) catalogues.remove(catalogue);
    }
    for (const row of [...catalogues.made.rows.within('')])
      if (!isHeld(row.path)) catalogues.made.forget(row);
    for (const [origin, path] of [...signedManifests.keys()])
      if (!catalogues.get(origin)?.rows.get(path) && !catalogues.get(origin)?.rows.get(parentOf(path)))
        signedManifests.delete(origin, path);
  }
}
