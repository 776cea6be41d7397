import type { Crypto } from '../../model/crypto.js';
import { InputError } from '../../model/errors.js';
import { Alarm } from '../../util/alarm.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Clock, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import { FileError } from '../content/errors.js';
import { PathMap } from '../content/path-map.js';
import { nameOf, parentOf } from '../content/paths.js';
import type { Version } from '../content/version.js';
import type { Copies } from '../copies/copies.js';
import { Copy, isNew, type Lineage, lineageOf, type Unsent } from '../copies/copy.js';
import { codeOf, type Disk, type DiskStat, isExecutable, stampAt } from '../disk/disk.js';
import { hashFile } from '../disk/hash-file.js';
import { isIgnored, lockOf } from '../disk/ignored.js';
import { type ScanListener, Scanner } from '../disk/scanner.js';
import type { EditedFiles } from '../edits/outbox.js';
import type { LocalNames } from './local-names.js';
import { Vanished } from './vanished.js';

/** A file is at rest after this long with no change. One that has been written for long must rest for longer. */
const REST = { minMs: SECOND_MS, maxMs: 10 * SECOND_MS, perBusyMs: 0.5 };
/** A file that appears this soon after another left its path is a save of that one. */
const SLOW_SAVE_MS = MINUTE_MS;
const MAX_REMEMBERED = 1000;

export interface FinderListener {
  /** The edit is at rest. `copy` is left out if it is a new folder. */
  settled(copy?: Copy): void;
  /** The file was touched, but its bytes are as before. */
  cleared(copy: Copy): void;
  freed(path: string): void;
  used(path: string, at: number): void;
}

export interface FinderOptions {
  readonly location: string;
  readonly disk: Disk;
  readonly clock: Clock;
  readonly crypto: Crypto;
  readonly copies: Copies;
  readonly names: LocalNames;
  readonly excluded: readonly string[];
  /** Says whether the folder is there. */
  probe(): boolean;
  onProblem(problem: Error): void;
}

/** Watches a working folder, and turns what apps do in it into edits: saves, new files, renames and deletions. */
export class EditFinder implements ScanListener, EditedFiles {
  readonly scanner: Scanner;
  readonly emptyFolders = new Set<string>();
  private readonly folders = new PathMap<string>();
  private readonly settling = new Map<Copy, { readonly since: number; readonly restsAt: number }>();
  private readonly vanished = new Vanished();
  /** What the files that have lately left their paths were made from. */
  private readonly lately = new BoundedMap<string, Lineage & { readonly until: number }>(MAX_REMEMBERED);
  /** When the node last put a version at each path, by the disk's own clock, and what had been there. */
  private readonly placings = new BoundedMap<string, { readonly at: number; readonly before: Lineage }>(
    MAX_REMEMBERED,
  );
  /** The copies that were replaced while an app had them open. */
  private readonly replacedInUse = new Set<Copy>();
  /**
   * Until the next full scan has ended. `new`: the folder was none before, and its files are the owner's. `restored`:
   * it may have been put back from a backup, so a file that differs may be an old one.
   */
  folderIs: 'new' | 'restored' | undefined;
  private readonly alarm: Alarm;
  private resting: Promise<void> = Promise.resolve();
  private hasScanned = false;
  private isClosed = false;

  constructor(
    private readonly options: FinderOptions,
    private readonly listener: FinderListener,
  ) {
    this.scanner = new Scanner('', options.disk, options.clock, this);
    this.alarm = new Alarm(options.clock, () => {
      this.resting = this.resting.then(() => this.settleDue());
    });
  }

  async start(): Promise<void> {
    for (const copy of this.options.copies.byPath.within('')) {
      if (copy.edit && copy.stamp !== undefined) this.wait(copy);
      if (copy.openedFrom) this.replacedInUse.add(copy);
    }
    await this.scanner.look(['']);
    // A file that is missing at the start may have been evicted just before a crash, and is no save under way.
    this.lately.clear();
  }

  close(): void {
    this.isClosed = true;
    this.alarm.stop();
    this.scanner.close();
  }

  isSettling(copy: Copy): boolean {
    return this.settling.has(copy) || this.vanished.has(copy);
  }

  hasFolder(path: string): boolean {
    return this.folders.get(path) !== undefined;
  }

  /** Looks at one file now, and says whether it is there. */
  notice(path: string): boolean {
    const { disk, names } = this.options;
    const location = names.locationOf(path);
    const stat = stampAt(disk, location) === undefined ? undefined : disk.stat(location);
    if (stat) this.found(path, location, stat);
    else this.scanner.mark(path);
    return stat !== undefined;
  }

  /** For a file that is known to have been written whole just now. */
  async saved(path: string): Promise<Copy | undefined> {
    this.notice(path);
    const copy = this.options.copies.get(path);
    if (copy) await this.settle(copy);
    return copy;
  }

  /** The file does not have the bytes that it should. If nothing has touched it, it may be damaged. */
  doubt(copy: Copy): void {
    const { copies, clock } = this.options;
    const { stamp, whole, path } = copy;
    if (!this.notice(path) || copy.stamp !== stamp || !whole) return;
    const edit = copy.edit ?? { base: whole.hash, at: clock.now(), isInDoubt: true };
    copies.change(copy, { whole: { ...whole, hash: undefined, layout: undefined }, edit });
    this.wait(copy);
  }

  /** Call it when a fetched version has been put at a location, and before its copy is told. */
  placed(copy: Copy, location: string): void {
    const { disk } = this.options;
    const at = disk.stat(parentOf(location))?.modifiedAt ?? 0;
    this.placings.set(copy.path, { at, before: copy.stamp === undefined ? {} : lineageOf(copy) });
    if (copy.stamp === undefined || !lockOf(disk, location)) return;
    copy.openedFrom ??= copy.whole?.hash;
    this.replacedInUse.add(copy);
  }

  async hash(copy: Copy): Promise<void> {
    const { copies, names } = this.options;
    const { path, whole, stamp } = copy;
    if (!whole || whole.hash || stamp === undefined) return;
    const file = { location: names.locationOf(path), sizeBytes: whole.sizeBytes, stamp };
    const content = await hashFile(this.options, file, () => !this.isClosed).catch((error: unknown) => {
      if (!this.notice(path)) return undefined;
      throw new FileError(
        'UNREADABLE',
        `${file.location} cannot be read (${codeOf(error)}); check its permissions`,
      );
    });
    if (this.isClosed || copy.whole !== whole) return;
    if (content) copies.change(copy, { whole: { ...whole, ...content } });
    else this.notice(path);
  }

  locateRoot(): string | undefined {
    return this.options.probe() ? this.options.location : undefined;
  }

  confirmsLoss(): boolean {
    return this.options.probe();
  }

  isKnown(path: string): boolean {
    const { copies } = this.options;
    return copies.get(path)?.stamp !== undefined || this.hasFolder(path) || copies.byPath.hasFolder(path);
  }

  *knownIn(folder: string): Generator<string> {
    const { byPath } = this.options.copies;
    for (const { path, stamp } of byPath.children(folder)) if (stamp !== undefined) yield path;
    yield* new Set([...byPath.subfolders(folder), ...this.folders.children(folder)]);
  }

  pathsOf(folder: string, names: readonly string[]): Map<string, string> {
    const paths = new Map<string, string>();
    for (const name of names) {
      const path = name.startsWith('.') ? undefined : this.options.names.pathOf(folder, name);
      if (path !== undefined) paths.set(path, name);
    }
    return paths;
  }

  found(path: string, location: string, stat: DiskStat): string | undefined {
    const { copies, excluded } = this.options;
    if (path === '') return location;
    const copy = copies.get(path);
    const isFolder = stat.kind === 'folder';
    const isShown =
      (copy?.stamp !== undefined || !isIgnored(nameOf(path), isFolder)) && !excluded.includes(location);
    if (copy?.stamp !== undefined && stat.kind !== 'file') this.vanished.add(copy);
    if (!isFolder && this.hasFolder(path)) this.gone(path);
    if (isShown && stat.kind === 'file') this.foundFile(path, stat);
    if (!isShown || !isFolder) return undefined;
    this.folders.set(path, path);
    return location;
  }

  listed(path: string, _stat: DiskStat, children: ReadonlyMap<string, string>): boolean {
    const isMade = children.size === 0 && path.includes('/') && !this.options.copies.byPath.hasFolder(path);
    if (isMade && !this.emptyFolders.has(path)) {
      // A file manager makes "New folder" first, and gives it its name a moment later.
      this.options.clock.after(REST.minMs, () => !this.isClosed && this.listener.settled());
    }
    if (isMade) this.emptyFolders.add(path);
    else this.emptyFolders.delete(path);
    return true;
  }

  failed(path: string, error: unknown): void {
    const cause = codeOf(error) === 'EILSEQ' ? 'its name is not UTF-8; rename it' : 'check its permissions';
    const file = this.options.names.locationOf(path);
    this.options.onProblem(new InputError(`edits to it cannot be seen: ${cause}`, { file }));
  }

  gone(path: string): void {
    for (const copy of this.options.copies.byPath.within(path))
      if (copy.stamp !== undefined) this.vanished.add(copy);
    for (const folder of [...this.folders.within(path)]) {
      this.folders.delete(folder);
      this.emptyFolders.delete(folder);
    }
  }

  opened(path: string, at: number): void {
    if (this.options.copies.get(path)?.stamp !== undefined) this.listener.used(path, at);
  }

  blinded(): void {
    const problem = 'the system has no watches left, so edits are seen only every half minute';
    this.options.onProblem(new InputError(problem, { file: this.options.location }));
  }

  scanned(isFull: boolean): void {
    const { copies, disk, names } = this.options;
    if (isFull) this.folderIs = undefined;
    this.hasScanned ||= isFull;
    for (const copy of this.replacedInUse) {
      if (copy.openedFrom && lockOf(disk, names.locationOf(copy.path))) continue;
      this.replacedInUse.delete(copy);
      // An app may save as it closes, and that save must be seen first.
      if (copy.openedFrom && this.notice(copy.path)) copies.change(copy, { openedFrom: undefined });
    }
    this.freeDeleted();
    copies.dropLingering();
  }

  private foundFile(path: string, stat: DiskStat): void {
    const { copies, clock } = this.options;
    const copy = copies.get(path) ?? new Copy(path);
    this.vanished.delete(copy);
    // An edit that is in the block store goes home first.
    if (copy.stamp === stat.stamp || (copy.edit && copy.stamp === undefined)) return;
    const { sizeBytes, modifiedAt, stamp } = stat;
    const whole: Version = { hash: undefined, sizeBytes, modifiedAt, executable: isExecutable(stat) };
    const { from, isRefused } = copy.edit ?? {};
    const earlier = copy.stamp === undefined ? this.inherit(path) : this.madeFrom(copy, stat);
    const lineage = this.mayHaveArrived(copy, stat) ? { base: copy.partial?.hash, isInDoubt: true } : earlier;
    const { isInDoubt = this.folderIs === 'restored' } = lineage;
    const edit: Unsent = { ...lineage, from, isRefused, isInDoubt, at: clock.now() };
    copy.wasThere ||= this.folderIs === 'new';
    copies.change(copy, { whole, stamp, edit, partial: undefined, isDeleted: false, openedFrom: undefined });
    this.wait(copy);
  }

  /** Whether the node may have put the version that was arriving in place, and crashed before it could note that. */
  private mayHaveArrived({ partial, stamp, isDeleted }: Copy, { sizeBytes, modifiedAt }: DiskStat): boolean {
    if (this.hasScanned || isDeleted || partial?.sizeBytes !== sizeBytes) return false;
    return stamp === undefined || partial.modifiedAt === modifiedAt;
  }

  /**
   * What a file that has replaced a copy was made from. An app may have written it under a temporary name just before
   * the node put a version at the path, and then the app has never seen that version.
   */
  private madeFrom(copy: Copy, { modifiedAt }: DiskStat): Lineage {
    const placing = this.placings.get(copy.path);
    this.placings.delete(copy.path);
    const isEarlier = placing && modifiedAt < placing.at && modifiedAt > placing.at - SLOW_SAVE_MS;
    // A file whose mode alone has changed still has the time that it came with.
    return isEarlier && modifiedAt !== copy.whole?.modifiedAt ? placing.before : lineageOf(copy);
  }

  /** What a file that appears at a path was made from. A slow save takes the old one away first, to a backup or for good. */
  private inherit(path: string): Lineage {
    const { copies, clock } = this.options;
    const backup = copies.movedFrom.get(path);
    const { until = 0, ...earlier } = this.lately.get(path) ?? {};
    this.lately.delete(path);
    if (!backup?.edit) return until >= clock.now() ? earlier : {};
    const lineage = lineageOf(backup);
    copies.change(backup, { edit: { sent: lineage.sent, at: backup.edit.at } });
    return lineage;
  }

  private wait(copy: Copy): void {
    const now = this.options.clock.now();
    const since = this.settling.get(copy)?.since ?? now;
    const restsAt = now + Math.min(REST.maxMs, Math.max(REST.minMs, (now - since) * REST.perBusyMs));
    this.settling.set(copy, { since, restsAt });
    this.alarm.setBy(restsAt);
  }

  private async settleDue(): Promise<void> {
    const { clock } = this.options;
    // A file that is at rest may be one that has gone from elsewhere, so all that has happened must be known first.
    await this.scanner.look([]);
    for (const copy of [...this.settling.keys()]) {
      if (this.isClosed) return;
      if (!this.vanished.has(copy)) this.notice(copy.path);
      const restsAt = this.settling.get(copy)?.restsAt ?? Infinity;
      if (restsAt <= clock.now()) await this.settle(copy);
      else this.alarm.setBy(restsAt);
    }
    this.freeDeleted();
  }

  private async settle(copy: Copy): Promise<void> {
    const { copies } = this.options;
    const waited = this.settling.get(copy);
    const mayBeMoved = isNew(lineageOf(copy)) && this.vanished.hasSize(copy.whole?.sizeBytes ?? -1);
    // The outbox tries again, and says why, if it cannot be read.
    if (copy.edit?.base || mayBeMoved) await this.hash(copy).catch(() => {});
    if (this.settling.get(copy) !== waited || this.isClosed) return;
    this.settling.delete(copy);
    const { whole, path } = copy;
    if (!copy.edit || !whole || this.vanished.has(copy)) return;
    const moved = mayBeMoved ? this.vanished.takeMoved(whole) : undefined;
    if (moved) {
      const lineage = lineageOf(moved);
      const from = moved.edit?.from ?? (isNew(lineage) ? undefined : moved.path);
      Object.assign(copy, { origin: moved.origin, private: moved.private, wasThere: moved.wasThere });
      this.forget(moved);
      copies.change(copy, {
        edit: { ...lineage, from: from === path ? undefined : from, at: copy.edit.at },
      });
    }
    const { base, sent, from, at } = copy.edit;
    if (base !== undefined && base === whole.hash && !sent?.length && !from) {
      copies.change(copy, { edit: undefined });
      this.listener.cleared(copy);
      return;
    }
    if (!moved && !copy.wasThere) this.listener.used(path, Math.min(at, whole.modifiedAt));
    this.listener.settled(copy);
  }

  private freeDeleted(): void {
    if (this.vanished.isEmpty) return;
    const newFiles = [...this.settling.keys()].filter(
      (copy) => isNew(lineageOf(copy)) && !this.vanished.has(copy),
    );
    for (const copy of this.vanished.takeDeleted(newFiles)) {
      const lineage = lineageOf(copy);
      this.lately.set(copy.path, { ...lineage, until: this.options.clock.now() + SLOW_SAVE_MS });
      this.forget(copy);
      if (!isNew(lineage)) this.listener.freed(copy.path);
    }
  }

  private forget(copy: Copy): void {
    this.settling.delete(copy);
    this.options.copies.forget(copy);
    this.options.names.forget(copy.path);
  }
}
