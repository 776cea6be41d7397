import { Alarm } from '../../util/alarm.js';
import { type Cancel, type Clock, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import { toNfc } from '../../util/text.js';
import { PathMap } from '../content/path-map.js';
import { childOf, foldersOf, isPath, nameOf, parentOf } from '../content/paths.js';
import { codeOf, type Disk, type DiskStat, isMissing } from './disk.js';
import { isIgnored } from './ignored.js';
import { Watches } from './watches.js';

/** Saving a file makes many events, which are taken in together. */
const SETTLE_MS = 100;
/** A save may take a file's name away for a moment, so a file counts as gone only after this time. */
const GRACE_MS = 700;
/** An unmounted disk sends no event, so the root is looked at this often. */
const PROBE_MS = 2 * SECOND_MS;
/** Some changes send no event either. Everything is looked at again after a thousand times as long as that takes. */
const RESCAN = { minMs: 30 * SECOND_MS, maxMs: 5 * MINUTE_MS, perScanMs: 1000 };
/** More files than this that were read between two scans are the work of a backup or a search, and not of a person. */
const MAX_OPENED = 20;

/** How far to look: at a path itself, at the names in it too, or at everything under it. */
const DEPTH = { self: 0, names: 1, all: 2 } as const;

/** What a scanner asks of its owner, which keeps the record of what is there. */
export interface ScanListener {
  /** Looks at the root, and gives where it is on disk, or nothing if it is away. */
  locateRoot(): string | undefined;
  /** Whether what is missing is really gone. It is not if the whole disk has gone. */
  confirmsLoss(): boolean;
  isKnown(path: string): boolean;
  knownIn(folder: string): Iterable<string>;
  /** The path for each name in a folder, or nothing for one that is of no interest. */
  pathsOf(folder: string, names: readonly string[]): Map<string, string>;
  /** For a folder to go into, it gives where that is on disk. */
  found(path: string, location: string, stat: DiskStat): string | undefined;
  /** Hears a folder's names, and says whether they can be believed. */
  listed(path: string, stat: DiskStat, children: ReadonlyMap<string, string>): boolean;
  failed(path: string, error: unknown): void;
  /** With all that was under it. */
  gone(path: string): void;
  opened(path: string, at: number): void;
  /** The system has no watches left. */
  blinded(): void;
  scanned(isFull: boolean): void;
}

interface Watched {
  readonly path: string;
  readonly location: string;
  /** Undefined once the watch may be of another folder than the one that is there now. */
  inode: number | undefined;
  cancel: Cancel | undefined;
}

/** Follows a folder on disk. After the first scan it looks only at the names that something has happened to. */
export class Scanner {
  private readonly folders = new PathMap<Watched>();
  /** The names on disk that differ from those in their paths, such as one whose accents are encoded apart. */
  private readonly oddNames = new Map<string, string>();
  private readonly marks = new Map<string, number>();
  private readonly missingSince = new Map<string, number>();
  /** The folders that this scan has listed. */
  private readonly listedFolders = new Set<string>();
  /** The folders whose watch has failed. Only the periodic scan tries them again, so that failures cannot drive scans. */
  private readonly unwatched = new Set<Watched>();
  private readonly watches: Watches;
  private readonly alarm: Alarm;
  private scanning: Promise<void> = Promise.resolve();
  private rootLocation: string | undefined;
  private readonly opened = new Map<string, number>();
  private fullScanAt = Infinity;
  private rescanAt = -Infinity;
  private isUrgent = false;
  private isBlind = false;
  private isClosed = false;

  constructor(
    private readonly root: string,
    private readonly disk: Disk,
    private readonly clock: Clock,
    private readonly listener: ScanListener,
  ) {
    this.alarm = new Alarm(clock, () => void this.scan(false));
    this.watches = new Watches(disk, (error, wasRunning) => this.watchFailed(error, wasRunning));
  }

  /** Where a path is on disk, if its folder has been seen. */
  locationOf(path: string): string | undefined {
    if (path === this.root) return this.rootLocation;
    const folder = this.folders.get(this.keyOf(parentOf(path)));
    return folder && `${folder.location}/${this.oddNames.get(path) ?? nameOf(path)}`;
  }

  /** Has a path looked at soon. */
  mark(path: string, delayMs = SETTLE_MS, depth: number = DEPTH.self): void {
    this.marks.set(path, Math.max(depth, this.marks.get(path) ?? 0));
    this.alarm.setBy(this.clock.now() + delayMs);
  }

  /** Looks now at all that is at or under these paths, and at all that events have named. Never rejects. */
  look(paths: readonly string[]): Promise<void> {
    for (const path of paths) {
      // What is under a folder that has not been seen yet is found from the nearest one that has.
      const nearest = [path, ...foldersOf(path)].find((each) => this.locationOf(each) !== undefined);
      this.mark(nearest ?? this.root, 0, DEPTH.all);
    }
    return this.scan(true);
  }

  close(): void {
    this.isClosed = true;
    this.alarm.stop();
    this.unwatch(this.root);
  }

  private scan(isUrgent: boolean): Promise<void> {
    this.scanning = this.scanning
      .then(() => this.run(isUrgent))
      .catch((error: unknown) => this.listener.failed(this.root, error));
    return this.scanning;
  }

  private async run(isUrgent: boolean): Promise<void> {
    const { clock, listener, root, marks } = this;
    if (this.isClosed) return;
    const startedAt = clock.now();
    this.alarm.setBy(startedAt + PROBE_MS);
    this.isUrgent = isUrgent;
    const location = listener.locateRoot();
    const stat = location === undefined ? undefined : this.disk.stat(location);
    const watched = this.folders.get(this.keyOf(root));
    const isSame =
      location === this.rootLocation && (stat?.kind !== 'folder' || watched?.inode === stat.inode);
    if (!isSame) this.unwatch(root);
    this.rootLocation = location;
    if (location === undefined) {
      marks.clear();
      return;
    }
    const isPeriodic = startedAt >= this.rescanAt;
    if (isPeriodic) for (const each of [...this.unwatched]) this.listen(each);
    if (!isSame || isPeriodic) marks.set(root, DEPTH.all);
    const isFull = marks.get(root) === DEPTH.all;
    const due = isFull ? new Map([[root, DEPTH.all]]) : new Map(marks);
    // A file that is provided by itself has no folder of its own to hear events in.
    if (stat?.kind !== 'folder') due.set(root, DEPTH.self);
    marks.clear();
    for (const [path, depth] of due) await this.visit(path, depth);
    this.listedFolders.clear();
    if (this.isClosed) return;
    if (isFull) this.endFullScan(startedAt);
    listener.scanned(isFull);
  }

  private endFullScan(startedAt: number): void {
    const now = this.clock.now();
    const restMs = Math.max(RESCAN.minMs, (now - startedAt) * RESCAN.perScanMs);
    this.rescanAt = now + Math.min(this.isBlind ? RESCAN.minMs : RESCAN.maxMs, restMs);
    this.fullScanAt = now;
    if (this.opened.size <= MAX_OPENED) for (const use of this.opened) this.listener.opened(...use);
    this.opened.clear();
  }

  /** Only a folder's listing says that a name has come or gone, so any other sign of that has the folder listed. */
  private async visit(path: string, depth: number, isListed = false): Promise<void> {
    await this.disk.pause();
    const { listener } = this;
    const location = this.locationOf(path);
    if (location === undefined || this.isClosed) return;
    try {
      const stat = this.disk.stat(location);
      if (!isListed && path !== this.root && listener.isKnown(path) !== (stat !== undefined)) {
        const parent = parentOf(path);
        const isNews = !stat || !isIgnored(nameOf(path), stat.kind === 'folder');
        if (isNews && !this.listedFolders.has(parent)) await this.visit(parent, DEPTH.names);
        return;
      }
      // A name that is not UTF-8 is listed with a replacement character, under which it cannot be found.
      if (!stat && !(isListed && path.includes('\uFFFD'))) return this.miss(path);
      this.missingSince.delete(path);
      if (!stat) return listener.failed(path, { code: 'EILSEQ' });
      const isOpened = stat.kind === 'file' && stat.readAt > Math.max(this.fullScanAt, stat.modifiedAt);
      if (isOpened && this.opened.size <= MAX_OPENED) this.opened.set(path, stat.readAt);
      const folder = listener.found(path, location, stat);
      if (folder === undefined) this.unwatch(path);
      else await this.enter(path, folder, depth);
    } catch (error) {
      this.unwatch(path);
      // It went just now, which the next look at its folder will show.
      if (isMissing(error)) this.mark(path === this.root ? path : parentOf(path), SETTLE_MS, DEPTH.names);
      else listener.failed(path, error);
    }
  }

  private async enter(path: string, location: string, wanted: number): Promise<void> {
    const { disk, listener } = this;
    const stat = disk.stat(location);
    if (!stat) return this.miss(path);
    const before = this.folders.get(this.keyOf(path));
    const isNew = before?.location !== location || before.inode !== stat.inode;
    // Watching starts first, so that no change is missed.
    if (isNew) this.watch(path, location, stat.inode);
    const depth = isNew ? DEPTH.all : Math.max(wanted, DEPTH.names);
    const names = listener.pathsOf(path, disk.list(location));
    this.listedFolders.add(path);
    if (!listener.listed(path, stat, names)) return this.unwatch(path);
    for (const [child, name] of names) {
      const isRenamed = name !== (this.oddNames.get(child) ?? nameOf(child));
      if (name === nameOf(child)) this.oddNames.delete(child);
      else this.oddNames.set(child, name);
      const isInDoubt = isRenamed || this.missingSince.has(child) || !listener.isKnown(child);
      if (depth === DEPTH.all || isInDoubt) await this.visit(child, depth, true);
    }
    for (const child of [...listener.knownIn(path)]) if (!names.has(child)) this.miss(child);
  }

  private miss(path: string): void {
    const now = this.clock.now();
    const since = this.missingSince.get(path) ?? now;
    this.unwatch(path);
    if (path === this.root || !this.listener.isKnown(path)) {
      this.missingSince.delete(path);
    } else if (!this.isUrgent && now - since < GRACE_MS) {
      this.missingSince.set(path, since);
      this.mark(parentOf(path), since + GRACE_MS - now, DEPTH.names);
    } else if (this.listener.confirmsLoss()) {
      this.missingSince.delete(path);
      this.oddNames.delete(path);
      this.listener.gone(path);
    }
  }

  private watch(path: string, location: string, inode: number): void {
    this.unwatch(path);
    const watched: Watched = { path, location, inode, cancel: undefined };
    this.folders.set(this.keyOf(path), watched);
    this.listen(watched);
  }

  private listen(watched: Watched): void {
    watched.cancel?.();
    this.unwatched.delete(watched);
    watched.cancel = this.watches.watch(
      watched.location,
      watched.path === this.root,
      (name) => (name === null ? this.mark(watched.path, SETTLE_MS, DEPTH.all) : this.heard(watched, name)),
      () => this.unwatched.add(watched),
    );
  }

  private heard({ path, location }: Watched, name: string): void {
    const child = childOf(path, toNfc(name));
    // A folder that is removed and made again may get the same inode, but its watch is dead. It hears its own name.
    if (name === nameOf(location) && !this.listener.isKnown(child)) this.renew(path);
    if (name.startsWith('.')) return;
    this.renew(child);
    const isPlain =
      nameOf(child) === name && isPath(child) && !name.includes('\uFFFD') && !this.oddNames.has(child);
    if (isPlain || this.listener.isKnown(child)) this.mark(child);
    if (!isPlain) this.mark(path, SETTLE_MS, DEPTH.names);
  }

  /** A folder that may not be watched may not be listed either, and that is reported by the scan. */
  private watchFailed(error: unknown, wasRunning: boolean): void {
    const isExhausted = codeOf(error) === 'ENOSPC' || codeOf(error) === 'EMFILE';
    if (isExhausted && !this.isBlind) this.listener.blinded();
    this.isBlind ||= isExhausted;
    if (wasRunning) this.rescanAt = Math.min(this.rescanAt, this.clock.now() + RESCAN.minMs);
  }

  private renew(path: string): void {
    const watched = this.folders.get(this.keyOf(path));
    // The watch of a whole tree outlives its folders, and Windows names a folder at every change in it.
    if (!watched || this.disk.watchesTrees) return;
    watched.inode = undefined;
    this.mark(path);
  }

  private unwatch(path: string): void {
    if (!this.folders.get(this.keyOf(path))) return;
    for (const watched of [...this.folders.within(this.keyOf(path))]) {
      watched.cancel?.();
      this.unwatched.delete(watched);
      this.folders.delete(this.keyOf(watched.path));
    }
  }

  /** The root may be the empty path, at which a `PathMap` holds no value. */
  private keyOf(path: string): string {
    return this.root === '' ? `.${path && '/'}${path}` : path;
  }
}
