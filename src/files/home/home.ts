import type { Crypto } from '../../model/crypto.js';
import type { Records } from '../../store/store.js';
import { Alarm } from '../../util/alarm.js';
import { MINUTE_MS } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import type { Row } from '../catalogue/row.js';
import { rootOf } from '../content/paths.js';
import { contentFrom, Layout } from '../content/version.js';
import { isMissing, stampOf } from '../disk/disk.js';
import { hashFile } from '../disk/hash-file.js';
import { BlockIndex } from './block-index.js';
import { type FolderOptions, type Provided, ProvidedFolder } from './provided-folder.js';

/** With no request for this long, the node hashes the files that nobody has wanted yet. */
const IDLE_MS = MINUTE_MS;
/** A file that changes during each of this many readings is left until it is at rest. */
const HASH_TRIES = 3;
/** Deleted rows are kept for the peers that have not heard of them, until they outnumber both this and the files. */
const MIN_DELETED_ROWS = 10_000;

export interface HomeOptions extends FolderOptions {
  readonly provided: readonly Provided[];
  readonly crypto: Crypto;
  readonly ttlMs: number;
  /** For the provided folders that do not say. */
  readonly acceptsEdits?: boolean;
}

/** The files that this node provides. Their names come first, and a file is read only when it is wanted. */
export class Home {
  readonly events = new Emitter<{ change: undefined; opened: { path: string; at: number } }>();
  readonly blocks: BlockIndex;
  readonly folders = new Map<string, ProvidedFolder>();
  /** Set by `start`. */
  catalogue!: Catalogue;
  /** The folders that were added while running, and that peers do not hear of until their first scan has ended. */
  private readonly unscanned = new Set<string>();
  private readonly hashing = new Map<string, { done: Promise<void>; doneBytes: number }>();
  /** The files without a hash are all among the rows after this sequence number. */
  private hashedUpTo = 0;
  private readonly idleAlarm: Alarm;
  private askedAt = 0;
  private isChangeDue = false;
  private isClosed = false;

  constructor(readonly options: HomeOptions) {
    this.blocks = new BlockIndex(this);
    this.idleAlarm = new Alarm(options.clock, () => void this.hashWhileIdle());
  }

  /** Resolves when every name is in the catalogue. `releasedHashes` are the records that earlier releases kept. */
  async start(catalogue: Catalogue, releasedHashes: Records): Promise<void> {
    const { clock, provided } = this.options;
    this.catalogue = catalogue;
    for (const each of provided) this.open(each);
    catalogue.withdraw((root) => !this.folders.has(root), clock.now());
    catalogue.events.on('changed', ({ row, before }) => {
      this.folderOf(row.path)?.count(before, -1);
      this.folderOf(row.path)?.count(row, 1);
    });
    this.publishRoots();
    await this.look(['']);
    this.adoptHashes(releasedHashes);
    catalogue.events.on('changed', () => this.changed());
    catalogue.events.on('roots', () => this.changed());
    this.idleAlarm.setBy(clock.now() + IDLE_MS);
  }

  /** Provides these from now on. Peers keep their copies of a folder that is withdrawn. */
  async provide(provided: readonly Provided[]): Promise<void> {
    const { catalogue, folders, unscanned } = this;
    const { clock } = this.options;
    for (const [name, folder] of folders) {
      const kept = provided.find((each) => each.name === name && each.location === folder.provided.location);
      if (kept) folder.provided = kept;
      else {
        folder.close();
        folders.delete(name);
        catalogue.withdraw((root) => root === name, clock.now());
      }
    }
    for (const each of provided.filter(({ name }) => !folders.has(name))) {
      unscanned.add(each.name);
      this.open(each);
    }
    this.publishRoots();
    if (unscanned.size === 0) return;
    // A peer that knew the folder before would take the files that the scan has yet to reach for deleted.
    await this.look([...unscanned]);
    unscanned.clear();
    if (this.isClosed) return;
    // Peers have passed over the rows of a folder that they had not heard of, so they must read all afresh.
    catalogue.beginEpoch(clock.now(), true);
    this.publishRoots();
  }

  acceptsEdits(path: string): boolean {
    return this.folderOf(path)?.provided.acceptsEdits ?? this.options.acceptsEdits ?? false;
  }

  close(): void {
    this.isClosed = true;
    this.idleAlarm.stop();
    this.blocks.close();
    for (const folder of this.folders.values()) folder.close();
  }

  folderOf(path: string): ProvidedFolder | undefined {
    return this.folders.get(rootOf(path));
  }

  /** Looks again on disk at all that is at or under the paths. With none, it takes in only what events have named. */
  async look(paths: readonly string[]): Promise<void> {
    this.askedAt = this.options.clock.now();
    for (const [name, { scanner }] of this.folders)
      await scanner.look(paths.map((path) => path || name).filter((path) => rootOf(path) === name));
  }

  /** Hashes the files at or under the paths that have no hash, and makes their blocks ready to be read. */
  async prepare(paths: readonly string[]): Promise<void> {
    const { catalogue } = this;
    for (const { path } of paths.flatMap((each) => [...catalogue.rows.within(each)])) {
      this.askedAt = this.options.clock.now();
      for (let tries = 0; tries < HASH_TRIES && this.isPending(catalogue.get(path)); tries++)
        await this.hash(path);
      const row = catalogue.get(path);
      if (row?.state === 'present') this.blocks.add(row);
    }
  }

  isPending(row: Row | undefined): boolean {
    if (!row || this.isClosed || this.folderOf(row.path)?.away) return false;
    return row.state === 'present' && !row.isFolder && row.hash === undefined;
  }

  hashedBytesOf(row: Row): number {
    return this.isPending(row) ? (this.hashing.get(row.path)?.doneBytes ?? 0) : row.sizeBytes;
  }

  private open(provided: Provided): void {
    const events = {
      stateChanged: (): void => this.publishRoots(),
      opened: (path: string, at: number): void => this.events.emit('opened', { path, at }),
    };
    this.folders.set(provided.name, new ProvidedFolder(provided, this.catalogue, this.options, events));
  }

  private hash(path: string): Promise<void> {
    const running = this.hashing.get(path);
    if (running) return running.done;
    const job = { done: Promise.resolve(), doneBytes: 0 };
    this.hashing.set(path, job);
    job.done = this.read(path, job).finally(() => this.hashing.delete(path));
    return job.done;
  }

  private async read(path: string, job: { doneBytes: number }): Promise<void> {
    const row = this.catalogue.get(path) as Row;
    const folder = this.folderOf(path) as ProvidedFolder;
    const location = folder.locationOf(path);
    const goesOn = (doneBytes: number): boolean => {
      job.doneBytes = doneBytes;
      return !this.isClosed;
    };
    try {
      const { sizeBytes, stamp } = row;
      const content = location && (await hashFile(this.options, { location, sizeBytes, stamp }, goesOn));
      if (this.catalogue.get(path) !== row) return;
      if (content) return void this.catalogue.append({ ...row, ...content });
    } catch (error) {
      if (!isMissing(error)) return folder.failed(path, error);
    }
    await folder.scanner.look([path]);
  }

  private async hashWhileIdle(): Promise<void> {
    const { clock } = this.options;
    for (const row of [...this.catalogue.since(this.hashedUpTo)]) {
      if (clock.now() < this.askedAt + IDLE_MS) return this.idleAlarm.setBy(this.askedAt + IDLE_MS);
      if (this.isPending(this.catalogue.get(row.path))) await this.hash(row.path);
      this.hashedUpTo = row.sequence;
    }
  }

  private changed(): void {
    if (this.isChangeDue) return;
    this.isChangeDue = true;
    const { clock } = this.options;
    clock.after(0, () => {
      this.isChangeDue = false;
      if (this.isClosed) return;
      this.dropOldDeletions();
      this.idleAlarm.setBy(clock.now() + IDLE_MS);
      this.events.emit('change', undefined);
    });
  }

  private dropOldDeletions(): void {
    const { catalogue } = this;
    if (catalogue.counts.deleted <= Math.max(MIN_DELETED_ROWS, catalogue.counts.files)) return;
    for (const row of [...catalogue.rows.within('')]) if (row.state === 'deleted') catalogue.forget(row);
    catalogue.beginEpoch(this.options.clock.now(), true);
  }

  private publishRoots(): void {
    const { ttlMs } = this.options;
    const scanned = [...this.folders.values()].filter(({ provided }) => !this.unscanned.has(provided.name));
    const roots = scanned.map(({ provided: { name, isPublic }, away, scannedAt }) => ({
      name,
      away,
      isPublic,
      acceptsEdits: this.acceptsEdits(name),
      ttlMs: ttlMs === Infinity ? null : ttlMs,
      scannedAt,
    }));
    this.catalogue.update({ roots }, { isSaved: false });
  }

  private adoptHashes(records: Records): void {
    const { crypto } = this.options;
    for (const [root, hashes] of records.load()) {
      for (const [path, stamp, table] of hashes as [string, string, string][]) {
        const row = this.catalogue.get(path);
        const facts = stamp.split(' ').map(Number) as Parameters<typeof stampOf>;
        if (row && row.stamp === stampOf(...facts))
          this.catalogue.append({ ...row, ...contentFrom(Layout.fromText(table, crypto).blocks, crypto) });
      }
      records.delete(root);
    }
  }
}
