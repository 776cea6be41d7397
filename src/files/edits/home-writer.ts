import type { Records } from '../../store/store.js';
import { toHex } from '../../util/bytes.js';
import { fingerprintOf } from '../content/fingerprint.js';
import { isWithin, nameOf, parentOf } from '../content/paths.js';
import type { BlockExchange, BlockRef } from '../content/storage.js';
import { type Version, withLayout } from '../content/version.js';
import { assemble } from '../disk/assemble.js';
import { codeOf, type Disk, stampAt, writeError } from '../disk/disk.js';
import { lockOf } from '../disk/ignored.js';
import type { Home } from '../home/home.js';
import { refused, waiting } from './declined.js';
import { destinationOf } from './destination.js';
import type { EditLog, LoggedEdit } from './edit-log.js';

const OWNER_MAY_WRITE = 0o200;

export interface HomeWriterOptions {
  readonly home: Home;
  readonly log: EditLog;
  readonly exchange: Pick<BlockExchange, 'fetch'>;
  /** Where the versions that edits replace are kept. */
  previousFolder(): string;
  /** The files in which edits are being put together, so that what a crash leaves can be put in order. */
  readonly unfinished: Records;
  flush(): Promise<unknown>;
}

/** One file to be fetched from a peer and written. */
export interface Writing {
  readonly path: string;
  readonly version: Version;
  readonly peer: string;
  /** The stamp of the file that it is to replace. Undefined if there must be none. */
  readonly stamp: number | undefined;
  /** What the log will say of it. */
  readonly entry: LoggedEdit;
}

/** Changes a provided folder on disk. It writes a file whole or not at all, and keeps the version that it replaces. */
export class HomeWriter {
  private readonly disk: Disk;

  constructor(private readonly options: HomeWriterOptions) {
    const { home, log, unfinished } = options;
    this.disk = home.options.disk;
    log.events.on('dropped', ({ previous }) => this.removePrevious(previous));
    for (const [temporary, record] of unfinished.load()) {
      const { previous = null } = record as Partial<LoggedEdit>;
      // With its temporary file gone, the edit was put in place, and only the crash kept it out of the log.
      if (this.disk.stat(temporary)) this.removePrevious(previous);
      else if (previous && !log.list().some((edit) => edit.previous === previous))
        log.add(record as LoggedEdit);
      this.removeUnfinished(temporary);
    }
    log.prune();
  }

  /** Says whether it was written. It is not if what is at the path has changed since it was looked at. */
  async write({ path, version: sent, peer, stamp, entry }: Writing): Promise<boolean> {
    const { disk } = this;
    const { home, exchange, log, unfinished, flush } = this.options;
    const { location, nearest } = destinationOf(home, path);
    const before = disk.stat(location);
    if (before && !(before.mode & OWNER_MAY_WRITE))
      throw refused('it is read-only on its home; make it writable there, or save it under another name');
    this.checkClosed(location);
    const fetch = async (block: BlockRef): Promise<Uint8Array | undefined> =>
      (await home.blocks.read(block.id, true))?.bytes ??
      exchange.fetch({ block, origin: peer, audience: 'paired', private: true });
    // The same name each time lets an edit that broke off go on from where it was.
    const temporary = `${nearest}/.daypack-${fingerprintOf(`${peer} ${entry.path}`).toString(36)}.part`;
    unfinished.put(temporary, {});
    await flush();
    let unusedPrevious: string | null = null;
    let isResumable = false;
    try {
      const version = await withLayout(sent, home.options.crypto, fetch);
      const file = { location: temporary, mode: before?.mode };
      if (!version || !(await assemble(home.options, file, version, fetch))) {
        isResumable = disk.stat(temporary) !== undefined;
        throw waiting('it broke off on its way; it goes on at the next contact');
      }
      unusedPrevious = before ? await this.keepPrevious(location) : null;
      const logged = { ...entry, previous: unusedPrevious, previousBytes: before?.sizeBytes };
      unfinished.put(temporary, logged);
      if (before) await flush();
      if (destinationOf(home, path).location !== location || disk.stat(location)?.stamp !== stamp)
        return false;
      this.checkClosed(location);
      disk.makeFolder(parentOf(location));
      disk.rename(temporary, location);
      unusedPrevious = null;
      log.add(logged);
      await this.enter(path, location, version);
      return true;
    } finally {
      this.removePrevious(unusedPrevious);
      if (!isResumable) this.removeUnfinished(temporary);
    }
  }

  /** Says whether it could. `emptied` is the highest folder that is to go too, if the move leaves it empty. */
  async move(from: string, path: string, emptied: string | undefined): Promise<boolean> {
    const { disk } = this;
    const { home } = this.options;
    const folder = home.folderOf(from);
    const row = home.catalogue.get(from);
    const source = destinationOf(home, from).location;
    const { location } = destinationOf(home, path);
    // Moving the target of a link would break it under its own name.
    if (!row || !folder?.provided.isFolder || source !== folder.scanner.locationOf(from)) return false;
    if (stampAt(disk, source) !== row.stamp || disk.stat(location)) return false;
    disk.makeFolder(parentOf(location));
    try {
      disk.rename(source, location);
    } catch (error) {
      if (codeOf(error) === 'EXDEV') return false;
      throw error;
    }
    let left = from;
    let above = parentOf(source);
    while (
      emptied &&
      isWithin(parentOf(left), emptied) &&
      above !== folder.links.root &&
      disk.removeFolder(above)
    ) {
      left = parentOf(left);
      above = parentOf(above);
    }
    await this.enter(path, location, row);
    await home.look([left]);
    return true;
  }

  async makeFolder(path: string): Promise<void> {
    const { home } = this.options;
    await home.look([]);
    const { location } = destinationOf(home, path, true);
    if (!this.disk.stat(location)) this.disk.makeFolder(location);
    await home.look([path]);
  }

  /** An app that has the file open would save over the edit, with no word of it. */
  private checkClosed(location: string): void {
    const lock = this.disk.stat(location) && lockOf(this.disk, location);
    if (lock)
      throw waiting(`it is open in an app on its home; close it there, or delete ${lock} if it is not`);
  }

  /** Gives a file that was put in place just now its row, with the hash that is known already. */
  private async enter(path: string, location: string, { hash, layout }: Version): Promise<void> {
    const { home } = this.options;
    const stamp = stampAt(this.disk, location);
    await this.disk.syncFolder(parentOf(location));
    await home.look([path]);
    const row = home.catalogue.get(path);
    if (row && row.stamp === stamp && !row.hash) home.catalogue.append({ ...row, hash, layout });
  }

  private async keepPrevious(location: string): Promise<string> {
    const { clock, crypto } = this.options.home.options;
    const time = new Date(clock.now()).toISOString().slice(0, 19).replaceAll(':', '');
    const folder = `${this.options.previousFolder()}/${time}-${toHex(crypto.randomBytes(3))}`;
    const previous = `${folder}/${nameOf(location)}`;
    try {
      this.disk.makeFolder(folder);
      await this.disk.copy(location, previous);
    } catch (error) {
      this.removePrevious(previous);
      throw writeError(parentOf(folder), error);
    }
    return previous;
  }

  private removePrevious(previous: string | null): void {
    if (previous === null) return;
    this.disk.remove(previous);
    this.disk.removeFolder(parentOf(previous));
  }

  private removeUnfinished(temporary: string): void {
    this.disk.remove(temporary);
    this.options.unfinished.delete(temporary);
  }
}
