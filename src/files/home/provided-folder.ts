import { InputError, Notice } from '../../model/errors.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Cancel, type Clock, SECOND_MS } from '../../util/clock.js';
import { toNfc } from '../../util/text.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import { AWAY_TEXTS, FLAW_TEXTS } from '../catalogue/flaws.js';
import type { Root } from '../catalogue/header.js';
import { type Flaw, flawOf, isLeftOut, type Row, type RowFields } from '../catalogue/row.js';
import { FILE_LIMITS } from '../content/limits.js';
import { childOf, isPath, isWithin, nameOf, parentOf, showableName, withNote } from '../content/paths.js';
import { codeOf, type Disk, type DiskStat, isExecutable, isForbidden, isMissing } from '../disk/disk.js';
import { isIgnored } from '../disk/ignored.js';
import { type ScanListener, Scanner } from '../disk/scanner.js';
import { Links } from './links.js';

/** A file that has changed for longer than `BUSY_MS`, with no pause of `REST_MS`, is left until it rests. */
const BUSY_MS = 1.5 * SECOND_MS;
const REST_MS = SECOND_MS;
const MAX_BUSY_FILES = 1000;
/** A tree may have thousands of links that are left out. The log names this many of each kind, and the status more. */
const MAX_REPORTS = 3;
/** What is left of a name that is too long for a path. */
const SHORT_NAME_CHARACTERS = 8;

/** One argument of `provide`. */
export interface Provided {
  /** The name that all of its paths start with. */
  readonly name: string;
  /** As the owner named it, made absolute. */
  readonly location: string;
  readonly isFolder: boolean;
  readonly isPublic: boolean;
  /** Whether paired devices may change its files. Left out, the home's own setting holds. */
  readonly acceptsEdits?: boolean;
}

export interface FolderOptions {
  readonly disk: Disk;
  readonly clock: Clock;
  /** The node's own files and folders, which are never provided. */
  readonly excluded: readonly string[];
  readonly onProblem: (problem: Error) => void;
}

export interface FolderEvents {
  /** `away` or `scannedAt` has changed. */
  stateChanged(): void;
  opened(path: string, at: number): void;
}

/** Keeps the rows of one provided folder or file in step with the disk. It reads no file's content. */
export class ProvidedFolder implements ScanListener {
  readonly scanner: Scanner;
  readonly links: Links;
  readonly flawed = new Map<string, Flaw>();
  readonly totals = { fileCount: 0, sizeBytes: 0 };
  away: Root['away'];
  scannedAt = 0;
  private readonly busy = new BoundedMap<string, { since: number; at: number; stamp: number }>(
    MAX_BUSY_FILES,
  );
  private readonly goneAt = new BoundedMap<string, number>(MAX_BUSY_FILES);
  /** The folder that was last found to have no link on its way, in this scan. */
  private checkedFolder: string | undefined;
  private readonly reportCounts = new Map<Flaw, number>();
  private unwatchFile: Cancel | undefined;

  constructor(
    public provided: Provided,
    private readonly catalogue: Catalogue,
    private readonly options: FolderOptions,
    private readonly events: FolderEvents,
  ) {
    this.scanner = new Scanner(provided.name, options.disk, options.clock, this);
    this.links = new Links(options.disk, options.excluded);
    for (const row of catalogue.rows.within(provided.name)) this.count(row, 1);
  }

  /** Hears of each of its rows that comes or goes. */
  count(row: Row | undefined, sign: 1 | -1): void {
    if (row?.state !== 'present' || row.isFolder) return;
    this.totals.fileCount += sign;
    this.totals.sizeBytes += sign * row.sizeBytes;
  }

  /** Where a file's bytes are, with no link on the way. */
  locationOf(path: string): string | undefined {
    return this.links.targetOf(path) ?? this.scanner.locationOf(path);
  }

  /** Whether any row under the root is not deleted. */
  get hasRows(): boolean {
    return !this.knownIn(this.provided.name).next().done;
  }

  /** Why it is away, unless it is only a folder that has always been empty. */
  get outage(): Root['away'] {
    return this.away === 'empty' && !this.hasRows ? undefined : this.away;
  }

  close(): void {
    this.scanner.close();
    this.unwatchFile?.();
  }

  locateRoot(): string | undefined {
    const { disk } = this.options;
    const { location, isFolder, name } = this.provided;
    this.checkedFolder = undefined;
    try {
      const real = disk.resolve(location);
      if (disk.stat(real)?.kind !== (isFolder ? 'folder' : 'file')) return this.setAway('missing');
      if (!isFolder && real !== this.links.root) this.watchFile(real);
      this.links.root = real;
      if (this.away) this.scanner.mark(name);
      return real;
    } catch (error) {
      return this.setAway(isMissing(error) ? 'missing' : 'unreadable');
    }
  }

  confirmsLoss(): boolean {
    if (this.checkedFolder === this.links.root) return true;
    try {
      const { root } = this.links;
      if (this.pathsOf(this.provided.name, this.options.disk.list(root)).size === 0) this.setAway('empty');
      else if (!this.away) this.checkedFolder = root;
    } catch {
      this.setAway('missing');
    }
    return !this.away;
  }

  isKnown(path: string): boolean {
    return this.catalogue.get(path) !== undefined;
  }

  *knownIn(folder: string): Generator<string> {
    for (const { path, state } of this.catalogue.rows.children(folder)) if (state !== 'deleted') yield path;
  }

  pathsOf(folder: string, names: readonly string[]): Map<string, string> {
    const paths = new Map<string, string>();
    for (const name of names.toSorted()) {
      // Which of these rules holds depends on whether it is a folder, which `found` will know.
      if (isIgnored(name, true) && isIgnored(name, false)) continue;
      let path = childOf(folder, toNfc(name));
      if (!isPath(path)) path = childOf(folder, showableName(toNfc(name)));
      if (!isPath(path)) path = childOf(folder, showableName(nameOf(path).slice(0, SHORT_NAME_CHARACTERS)));
      if (paths.has(path)) path = withNote(path, '2');
      if (isPath(path)) paths.set(path, name);
    }
    return paths;
  }

  found(path: string, location: string, seen: DiskStat): string | undefined {
    const isRoot = path === this.provided.name;
    if (isRoot && !this.provided.isFolder) this.setAway(undefined);
    for (const link of this.links.leadingTo(location)) this.scanner.mark(link);
    const name = toNfc(nameOf(location));
    const target = this.links.follow(path, location, seen);
    const isFolder = typeof target === 'object' && target.stat.kind === 'folder';
    if (target === undefined || (!isRoot && isIgnored(name, isFolder))) return this.gone(path);
    if (!isRoot && name !== nameOf(path))
      return this.flaw(path, isPath(childOf(parentOf(path), name)) ? 'twin' : 'name');
    if (typeof target === 'string') return this.flaw(path, target);
    const { counts } = this.catalogue;
    if (!this.isKnown(path) && (isFolder ? counts.folders : counts.files) >= FILE_LIMITS.files)
      return this.flaw(parentOf(path), 'limit', true);
    if (isFolder) return target.location;
    this.foundFile(path, target.location, target.stat);
    return undefined;
  }

  listed(path: string, { device }: DiskStat, children: ReadonlyMap<string, string>): boolean {
    const row = this.catalogue.get(path);
    const known = row && row.stamp !== device ? [...this.knownIn(path)] : [];
    // A disk that was mounted here has left a folder of another disk behind, which may hold a stray file.
    const isUnmounted = known.length > 0 && !known.some((child) => children.has(child));
    if (path === this.provided.name)
      this.setAway(children.size === 0 ? 'empty' : isUnmounted ? 'unmounted' : undefined);
    else if (isUnmounted) this.flaw(path, 'unmounted', true);
    if (isUnmounted) return false;
    if (!row?.isFolder || row.state !== 'present' || row.stamp !== device)
      this.put({ path, isFolder: true, stamp: device });
    return !this.away;
  }

  failed(path: string, error: unknown): void {
    if (path === this.provided.name && this.provided.isFolder) this.setAway('unreadable');
    else if (codeOf(error) === 'EILSEQ') this.flaw(path, 'encoding');
    else
      this.flaw(path, isForbidden(error) ? 'permission' : 'unreadable', this.catalogue.get(path)?.isFolder);
  }

  /** A deleted row keeps its stamp and its hash, in case its folder was only moved away for a while. */
  gone(path: string): undefined {
    const rows = [...this.catalogue.rows.within(path)].filter(({ state }) => state !== 'deleted');
    for (const row of rows) this.put({ ...row, state: 'deleted' });
    if (rows.length > 0) this.goneAt.set(path, this.options.clock.now());
  }

  /** Whether the file went so lately that an app may be in the midst of saving it. */
  hasJustGone(path: string): boolean {
    return this.options.clock.now() - (this.goneAt.get(path) ?? -Infinity) < REST_MS;
  }

  opened(path: string, at: number): void {
    if (this.isKnown(path)) this.events.opened(path, at);
  }

  blinded(): void {
    const problem = 'the system has no watches left, so changes are seen only every half minute';
    this.options.onProblem(new InputError(problem, { file: this.provided.location }));
  }

  scanned(isFull: boolean): void {
    if (!isFull || this.away) return;
    this.scannedAt = this.options.clock.now();
    this.events.stateChanged();
  }

  private foundFile(path: string, location: string, stat: DiskStat): void {
    const { stamp, sizeBytes, modifiedAt } = stat;
    const row = this.catalogue.rows.get(path);
    if (row?.state === 'present' && row.stamp === stamp && !row.isFolder) return;
    if (!this.isReachedDirectly(location)) {
      void this.scanner.look([this.provided.name]);
      return;
    }
    if (row?.isFolder) this.gone(path);
    const content = row?.stamp === stamp ? { hash: row.hash, layout: row.layout } : {};
    const isReadable = this.options.disk.mayRead(location);
    const state = !isReadable ? 'permission' : this.isBusy(path, stat) ? 'changing' : 'present';
    if (state === 'changing') this.scanner.mark(path, REST_MS);
    if (state === row?.state && (state === 'changing' || row.stamp === stamp)) {
      this.note(row);
      return;
    }
    this.put({ path, state, stamp, sizeBytes, modifiedAt, executable: isExecutable(stat), ...content });
  }

  /** A folder on the way may have been replaced by a link since it was looked at. */
  private isReachedDirectly(location: string): boolean {
    const folder = parentOf(location);
    if (folder !== this.checkedFolder && folder !== '' && this.options.disk.resolve(folder) !== folder)
      return false;
    this.checkedFolder = folder === this.links.root ? undefined : folder;
    return true;
  }

  private isBusy(path: string, { stamp }: DiskStat): boolean {
    if (!this.isKnown(path)) return false;
    const now = this.options.clock.now();
    const before = this.busy.get(path);
    const goesOn = before !== undefined && now - before.at < REST_MS;
    const since = goesOn ? before.since : now;
    if (before?.stamp !== stamp) this.busy.set(path, { since, at: now, stamp });
    return goesOn && now - since > BUSY_MS;
  }

  /** The row keeps all else that was known of it, and so do the rows under it. */
  private flaw(path: string, state: Flaw, isFolder = false): undefined {
    const row = this.catalogue.get(path);
    if (row?.isFolder && !isFolder) this.gone(path);
    if (row?.state === state) this.note(row);
    else this.put({ ...(isLeftOut({ state }) ? {} : row), path, isFolder, state });
  }

  private put(fields: RowFields): void {
    this.note(this.catalogue.append(fields));
  }

  private note(row: Row): void {
    const flaw = flawOf(row);
    const isNews = this.flawed.get(row.path) !== flaw;
    if (flaw) this.flawed.set(row.path, flaw);
    else this.flawed.delete(row.path);
    if (!flaw || !isNews || flaw === 'changing') return;
    const count = (this.reportCounts.get(flaw) ?? 0) + 1;
    this.reportCounts.set(flaw, count);
    if (count > MAX_REPORTS) return;
    const file = this.provided.location + row.path.slice(this.provided.name.length);
    const text = `it is left out: ${FLAW_TEXTS[flaw]}`;
    this.options.onProblem(isLeftOut(row) ? new Notice(text, { file }) : new InputError(text, { file }));
  }

  private setAway(away: Root['away']): undefined {
    if (away === this.away) return;
    this.away = away;
    if (this.outage) {
      const problem = `${AWAY_TEXTS[this.outage]} (other devices keep their copies)`;
      this.options.onProblem(new InputError(problem, { file: this.provided.location }));
    }
    this.events.stateChanged();
  }

  /** An editor saves by renaming another file into place, which only the folder hears of. */
  private watchFile(real: string): void {
    this.unwatchFile?.();
    const { name } = this.provided;
    try {
      this.unwatchFile = this.options.disk.watch(parentOf(real) || '/', (changed) => {
        if (changed === null || isWithin(changed, nameOf(real))) this.scanner.mark(name);
      });
    } catch {
      // The scanner looks at it every few seconds in any case.
    }
  }
}
