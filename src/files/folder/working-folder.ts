import * as z from 'zod';
import type { Crypto } from '../../model/crypto.js';
import { InputError, messageOf } from '../../model/errors.js';
import type { Records } from '../../store/store.js';
import { toHex } from '../../util/bytes.js';
import type { Clock } from '../../util/clock.js';
import { FileError } from '../content/errors.js';
import { foldersOf, parentOf } from '../content/paths.js';
import type { BlockRef } from '../content/storage.js';
import type { PlacedBlock, Version } from '../content/version.js';
import type { Copies } from '../copies/copies.js';
import type { Copy } from '../copies/copy.js';
import type { Folder } from '../copies/folder.js';
import { assemble, readBlockAt } from '../disk/assemble.js';
import { type Disk, stampAt, writeError } from '../disk/disk.js';
import { lockOf } from '../disk/ignored.js';
import { EditFinder, type FinderListener } from './edit-finder.js';
import { LocalNames } from './local-names.js';

/** Holds what is still arriving, and a marker by which the folder is told from an empty one in its place. */
const OWN_FOLDER = '.daypack';
const MARKER_PREFIX = 'folder-';
/** A file's mode does not travel, so a new working folder is closed to the machine's other users. */
const OWNER_ONLY = 0o700;
const markerSchema = z.object({ location: z.string(), name: z.string(), stamp: z.number().optional() });

export interface WorkingFolderOptions {
  /** With no link on the way, as far as it exists. */
  readonly location: string;
  readonly disk: Disk;
  readonly clock: Clock;
  readonly crypto: Crypto;
  /** The node's own files, which are no edits if they lie in the folder. */
  readonly excluded: readonly string[];
  readonly onProblem: (problem: Error) => void;
}

/** The folder in which each held file is an ordinary one. It never replaces or removes a file that has changed. */
export class WorkingFolder implements Folder {
  problem: string | undefined;
  readonly location: string;
  readonly finder: EditFinder;
  private readonly names: LocalNames;
  private readonly own: string;
  private marker = '';
  /** When the marker was made. One that was put back from a backup was made later. */
  private markedAt: number | undefined;
  /** The files in its own folder that are being written. */
  private readonly writing = new Set<string>();
  /** The folders that are known to exist and to be no links, until the next scan. */
  private readonly checkedFolders = new Set<string>();
  private temporaryCount = 0;
  private isClosed = false;

  constructor(
    private readonly options: WorkingFolderOptions,
    private readonly copies: Copies,
    private readonly records: (name: string) => Records,
    private readonly listener: FinderListener & { stateChanged(): void; flush(): Promise<unknown> },
  ) {
    this.location = options.location;
    this.own = `${options.location}/${OWN_FOLDER}`;
    this.names = new LocalNames(options.disk, options.location, records('names'));
    const probe = (): boolean => this.probe();
    this.finder = new EditFinder({ ...options, copies, names: this.names, probe }, listener);
  }

  /**
   * Call it once the copies are restored. It finds the edits that were made while the node was stopped. With `earlier`,
   * the files have been copied here from that folder, and their copies have their new stamps.
   */
  async start(earlier?: WorkingFolder): Promise<void> {
    if (earlier) {
      this.names.takeOver(earlier.names);
      this.beginAnew();
    } else this.recognise();
    if (this.probe()) await this.tidy();
    await this.finder.start();
    if (!this.problem) this.saveMarker();
  }

  /** From then on it sees no edits, and no file lands in it. */
  close(): void {
    this.isClosed = true;
    this.finder.close();
  }

  /** Closes it, and leaves an ordinary folder behind. */
  abandon(): void {
    const { disk } = this.options;
    this.close();
    try {
      for (const name of disk.list(this.own)) disk.remove(`${this.own}/${name}`);
      disk.removeFolder(this.own);
    } catch {
      // It may be given up because it is missing.
    }
  }

  locationOf(path: string): string {
    return this.names.locationOf(path);
  }

  async read(copy: Copy, block: PlacedBlock, partial?: Version): Promise<Uint8Array | undefined> {
    if (this.problem) return undefined;
    if (partial && block.offset + block.sizeBytes > this.arrivedBytesOf(partial)) return undefined;
    const { stamp } = copy;
    try {
      const bytes = await readBlockAt(
        this.options,
        partial ? this.partialOf(partial) : this.locationOf(copy.path),
        block,
      );
      if (!bytes && !partial && copy.stamp === stamp) this.finder.doubt(copy);
      return bytes;
    } catch {
      // A file that cannot be read just now is not thereby changed.
      if (!partial) this.finder.notice(copy.path);
      return undefined;
    }
  }

  arrivedBytesOf(partial: Version): number {
    return (!this.problem && this.options.disk.stat(this.partialOf(partial))?.sizeBytes) || 0;
  }

  async write(copy: Copy, fetch: (block: BlockRef) => Promise<Uint8Array | undefined>): Promise<boolean> {
    const { disk } = this.options;
    const version = copy.partial as Version;
    // Two files with one content may arrive at once.
    const isShared = this.writing.has(this.partialOf(version));
    const location = isShared ? this.newTemporary() : this.partialOf(version);
    this.writing.add(location);
    try {
      // The record of what is arriving is stored first, or after a crash the file would pass for the owner's own.
      const [isWhole] = await Promise.all([
        assemble(this.options, { location }, version, fetch),
        this.listener.flush(),
      ]);
      if (!isWhole) return false;
      const isReplacing = copy.stamp !== undefined;
      const stamp = copy.awaits(version) ? this.publish(copy.path, location, false) : undefined;
      if (stamp === undefined) return false;
      this.copies.finish(copy, stamp);
      // If a power cut undid this, the old version would pass for an edit of the new one.
      if (isReplacing) await disk.syncFolder(parentOf(this.locationOf(copy.path)));
      return true;
    } catch (error) {
      throw this.failure(error);
    } finally {
      this.writing.delete(location);
      if (isShared || (copy.partial?.hash !== version.hash && copy.whole !== version)) disk.remove(location);
    }
  }

  /** Saves a file as an app would, and gives its copy once it is known to be an edit. */
  async save(
    path: string,
    content: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  ): Promise<Copy | undefined> {
    const { disk, clock } = this.options;
    const location = this.newTemporary();
    try {
      const writer = disk.openToWrite(location);
      try {
        let sizeBytes = 0;
        for await (const part of content) {
          await writer.write([part], sizeBytes);
          sizeBytes += part.length;
        }
        const mode = this.copies.get(path)?.whole?.executable ? 'program' : 'file';
        await writer.finish({ sizeBytes, modifiedAt: clock.now(), mode });
      } finally {
        await writer.close();
      }
      this.publish(path, location, true);
      await disk.syncFolder(parentOf(this.locationOf(path)));
    } catch (error) {
      disk.remove(location);
      throw this.failure(error);
    }
    return this.finder.saved(path);
  }

  remove(copy: Copy, isKept: boolean): boolean {
    const { disk } = this.options;
    const { path, whole } = copy;
    const location = this.locationOf(path);
    const stamp = stampAt(disk, location);
    if (this.problem || (stamp === undefined && !this.probe())) return false;
    if (stamp !== undefined) {
      if (stamp !== copy.stamp) this.finder.notice(path);
      if (copy.edit || copy.wasThere || lockOf(disk, location)) return false;
      try {
        if (isKept && whole && !this.writing.has(this.partialOf(whole)))
          disk.rename(location, this.partialOf(whole));
        else this.setAside(location, stamp);
      } catch {
        return false;
      }
    }
    this.names.forget(path);
    for (const folder of foldersOf(path)) if (!this.removeFolder(folder)) break;
    return true;
  }

  /** Only if it is empty. */
  removeFolder(path: string): boolean {
    const { disk } = this.options;
    const location = this.locationOf(path);
    if (this.problem || !disk.removeFolder(location)) return false;
    this.names.forget(path);
    this.checkedFolders.delete(path);
    return true;
  }

  discard(partial: Version): void {
    const location = this.partialOf(partial);
    if (!this.writing.has(location)) this.options.disk.remove(location);
  }

  /** Finds out whether this is the folder that the copies' stamps are from. */
  private recognise(): void {
    const { disk, location } = this.options;
    const known = markerSchema.safeParse(this.records('folder').load().get('marker')).data;
    this.marker = known?.name ?? '';
    this.markedAt = known?.stamp;
    if (known && disk.stat(`${this.own}/${known.name}`)) return;
    const placed = [...this.copies.byPath.within('')].filter(({ stamp }) => stamp !== undefined);
    const unsent = placed.filter(({ edit }) => edit && !edit.isRefused);
    const isAway =
      known?.location === location && placed.length > 0 && (unsent.length > 0 || !disk.stat(location));
    if (isAway) return;
    if (known && unsent.length > 0) {
      const problem = `${unsent.length} edits in it have not gone home; copy them into ${location}`;
      this.options.onProblem(new InputError(problem, { file: known.location }));
    }
    // Whatever is in this folder is not known to have come from a home, so it can replace nothing there.
    for (const copy of placed) this.copies.forget(copy);
    this.names.clear();
    this.beginAnew();
  }

  private beginAnew(): void {
    this.marker = this.makeMarker();
    this.markedAt = undefined;
    this.finder.folderIs = 'new';
  }

  /**
   * An evicted file is deleted only once the store knows that it has gone. After a crash before then, a new file at its
   * path would otherwise pass for an edit of it.
   */
  private setAside(location: string, stamp: number): void {
    const { disk } = this.options;
    const aside = `${this.own}/${evictedNameOf(stamp)}`;
    disk.rename(location, aside);
    // The caller changes the copy's record later in this turn.
    void Promise.resolve()
      .then(() => this.listener.flush())
      .then(() => disk.remove(aside));
  }

  /** Moves a finished file into place, and gives its stamp. Unless `isForced`, it replaces only an unchanged copy. */
  private publish(path: string, finished: string, isForced: boolean): number | undefined {
    const { disk } = this.options;
    if (this.isClosed) throw new FileError('UNREADABLE', 'the working folder has moved; try again');
    const copy = this.copies.get(path);
    this.makeFolders(parentOf(path));
    const location = copy?.stamp === undefined ? this.names.claim(path) : this.locationOf(path);
    const there = disk.stat(location);
    if (there && there.kind !== 'file' && !this.removeFolder(path))
      throw new FileError('UNREADABLE', `${location} is in the way of the file ${path}; move it away`);
    if (!isForced && there?.kind === 'file' && there.stamp !== copy?.stamp)
      return void this.finder.notice(path);
    // A file that has just gone may have been renamed, which must not be undone.
    if (!isForced && !there && copy?.stamp !== undefined) return void this.finder.notice(path);
    disk.rename(finished, location);
    const stamp = stampAt(disk, location);
    if (copy && !isForced) this.finder.placed(copy, location);
    return stamp;
  }

  private makeFolders(path: string): void {
    if (path === '' || this.checkedFolders.has(path)) return;
    const { disk } = this.options;
    this.makeFolders(parentOf(path));
    const location = this.finder.hasFolder(path) ? this.locationOf(path) : this.names.claim(path);
    const there = disk.stat(location);
    if (!there) disk.makeFolder(location);
    else if (there.kind !== 'folder')
      throw new FileError('UNREADABLE', `${location} is in the way of the folder ${path}; move it away`);
    this.checkedFolders.add(path);
  }

  /** Says whether the folder is there. */
  private probe(): boolean {
    if (this.isClosed) return false;
    const { location } = this.options;
    const stamp = this.markerMadeAt();
    const isThere = stamp !== undefined;
    if (isThere && this.markedAt !== undefined && stamp !== this.markedAt) {
      this.finder.folderIs = 'restored';
      void this.finder.scanner.look(['']).then(() => this.saveMarker());
    }
    this.markedAt = stamp ?? this.markedAt;
    const fix = 'connect its disk or put it back, or make an empty folder there and restart';
    const problem = isThere ? undefined : `the working folder ${location} is missing; ${fix}`;
    this.checkedFolders.clear();
    if (problem !== this.problem) {
      this.problem = problem;
      if (problem) this.options.onProblem(new InputError(problem));
      this.listener.stateChanged();
    }
    return isThere;
  }

  /** Undefined if there is no marker. */
  private markerMadeAt(): number | undefined {
    const { disk } = this.options;
    const marker = `${this.own}/${this.marker}`;
    return stampAt(disk, marker) === undefined ? undefined : disk.stat(marker)?.createdAt;
  }

  /** It is saved after the scan that depends on it, so that a crash before then has that scan done again. */
  private saveMarker(): void {
    this.records('folder').put('marker', {
      location: this.options.location,
      name: this.marker,
      stamp: this.markedAt,
    });
  }

  private failure(error: unknown): Error {
    return this.isClosed || this.probe()
      ? writeError(this.location, error)
      : new FileError('UNREADABLE', String(this.problem));
  }

  private makeMarker(): string {
    const { disk, crypto, location } = this.options;
    const name = MARKER_PREFIX + toHex(crypto.randomBytes(8));
    try {
      disk.makeFolder(this.own, OWNER_ONLY);
      void disk.openToWrite(`${this.own}/${name}`).close();
    } catch (error) {
      throw new InputError(`it cannot be the working folder: ${messageOf(writeError(location, error))}`, {
        file: location,
      });
    }
    return name;
  }

  /** Removes what a crash left, and finds out which names the disk refuses. */
  private async tidy(): Promise<void> {
    const { disk } = this.options;
    const names = new Set(disk.list(this.own));
    const evicted = [...this.copies.byPath.within('')].filter(({ stamp }) => names.has(evictedNameOf(stamp)));
    for (const copy of evicted) this.copies.forget(copy);
    if (evicted.length > 0) await this.listener.flush();
    const kept = new Set([this.marker, ...[...this.copies.partials].map(({ partial }) => partial?.hash)]);
    for (const name of names) if (!kept.has(name)) disk.remove(`${this.own}/${name}`);
    try {
      void disk
        .openToWrite(`${this.own}/?`)
        .close()
        .then(() => disk.remove(`${this.own}/?`));
    } catch (error) {
      this.names.hasWindowsNames ||= writeError(this.own, error).code !== 'DISK_FULL';
    }
  }

  private partialOf({ hash }: Version): string {
    return `${this.own}/${hash}`;
  }

  private newTemporary(): string {
    return `${this.own}/temporary-${++this.temporaryCount}`;
  }
}

function evictedNameOf(stamp: number | undefined): string {
  return `evicted-${stamp}`;
}
