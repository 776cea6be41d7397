import { blockIdOf, type ContentRef, contentOf, decodeTable, encodeTable } from '../../content/content.js';
import type { Block, BlockId, BlockRef } from '../../content/storage.js';
import type { Crypto } from '../../model/crypto.js';
import { fromBase64, toBase64 } from '../../util/bytes.js';
import { hashFile } from './hash-file.js';
import type { ProvidedFiles, SourceFile } from './provided-files.js';

/** A file that changes during each of this many readings is left until it is at rest. */
const HASH_TRIES = 3;

export interface IndexedFile {
  readonly file: SourceFile;
  readonly content: ContentRef;
  readonly blocks: readonly BlockRef[];
  readonly tables: readonly Block[];
}

/** A file's hashes as they are kept between runs. */
export type SavedHashes = readonly [path: string, stamp: string, table: string];

type Location =
  Block | { readonly indexed: IndexedFile; readonly offset: number; readonly sizeBytes: number };

export interface FileIndexOptions {
  readonly crypto: Crypto;
  readonly onIndexed: () => void;
  readonly onUnreadable: (file: SourceFile, error: unknown) => void;
}

/** The hashes of a source's files, and where each block lies. The blocks stay in the files themselves. */
export class FileIndex {
  private readonly indexed = new Map<string, IndexedFile>();
  private readonly saved = new Map<string, SavedHashes>();
  /** The stamp of each file that could not be read. Mending its permissions changes the stamp. */
  private readonly unreadable = new Map<string, string>();
  private readonly hashing = new Map<string, { done: Promise<void>; doneBytes: number }>();
  /** Made anew after a file has gone, since another may have the same blocks. */
  private locations: Map<BlockId, Location> | undefined;
  private isClosed = false;

  constructor(
    private readonly source: ProvidedFiles,
    private readonly options: FileIndexOptions,
  ) {}

  restore(hashes: readonly SavedHashes[]): void {
    for (const row of hashes)
      if (this.source.files.get(row[0])?.stamp === row[1]) this.saved.set(row[0], row);
  }

  save(): SavedHashes[] {
    const rows = [...this.indexed.values()].map(
      ({ file, blocks }): SavedHashes => [file.path, file.stamp, toBase64(encodeTable(blocks))],
    );
    return [...this.saved.values(), ...rows];
  }

  /** The latest hashes of the path, which may be of an earlier version. */
  latest(path: string): IndexedFile | undefined {
    const [, stamp, table = ''] = this.saved.get(path) ?? [];
    const file = this.saved.delete(path) ? this.source.files.get(path) : undefined;
    if (file && file.stamp === stamp) this.set(file, decodeTable(fromBase64(table)));
    return this.indexed.get(path);
  }

  current(file: SourceFile): IndexedFile | undefined {
    const indexed = this.latest(file.path);
    return indexed?.file.stamp === file.stamp ? indexed : undefined;
  }

  isUnreadable(file: SourceFile): boolean {
    return this.unreadable.get(file.path) === file.stamp;
  }

  isPending(file: SourceFile): boolean {
    return !this.current(file) && !this.isUnreadable(file);
  }

  doneBytes(file: SourceFile): number {
    return this.isPending(file) ? (this.hashing.get(file.path)?.doneBytes ?? 0) : file.sizeBytes;
  }

  /** Hashes the file unless that is done or under way. Never rejects. */
  hash(path: string): Promise<void> {
    const running = this.hashing.get(path);
    if (running) return running.done;
    const job = { done: Promise.resolve(), doneBytes: 0 };
    this.hashing.set(path, job);
    job.done = this.hashAtRest(path, job).finally(() => this.hashing.delete(path));
    return job.done;
  }

  /** Forgets the files that have left the source. */
  prune(): void {
    for (const known of [this.indexed, this.saved, this.unreadable]) {
      for (const path of known.keys()) if (!this.source.files.has(path)) this.forget(path);
    }
  }

  /** The bytes are checked against the hash, so a file that was changed or swapped since gives nothing away. */
  async read(id: BlockId): Promise<Uint8Array | undefined> {
    const location = this.locate(id);
    if (!location || 'bytes' in location) return location?.bytes;
    const { indexed, offset, sizeBytes } = location;
    const bytes = new Uint8Array(sizeBytes);
    const isRead = await this.source.read(indexed.file, bytes, offset).then(Boolean, () => false);
    if (isRead && blockIdOf(bytes, this.options.crypto) === id) return bytes;
    await this.source.isUnchanged(indexed.file);
    if (this.indexed.get(indexed.file.path) === indexed) this.forget(indexed.file.path);
    return this.read(id);
  }

  close(): void {
    this.isClosed = true;
  }

  private async hashAtRest(path: string, job: { doneBytes: number }): Promise<void> {
    const onProgress = (doneBytes: number): boolean => {
      job.doneBytes = doneBytes;
      return !this.isClosed;
    };
    for (let tries = 0; tries < HASH_TRIES && !this.isClosed; tries++) {
      if (tries > 0) await this.source.refresh();
      const file = this.source.files.get(path);
      if (!file || !this.isPending(file)) return;
      try {
        const blocks = await hashFile(this.source, file, this.options.crypto, onProgress);
        if (!blocks) continue;
        this.set(file, blocks);
        this.options.onIndexed();
        return;
      } catch (error) {
        if (!(await this.source.isUnchanged(file))) continue;
        this.forget(path);
        this.unreadable.set(path, file.stamp);
        this.options.onUnreadable(file, error);
        return;
      }
    }
  }

  private set(file: SourceFile, blocks: readonly BlockRef[]): void {
    const indexed = { file, blocks, ...contentOf(blocks, this.options.crypto) };
    this.forget(file.path);
    this.indexed.set(file.path, indexed);
    if (this.locations) addLocations(this.locations, indexed);
  }

  private forget(path: string): void {
    if (this.indexed.delete(path)) this.locations = undefined;
    this.saved.delete(path);
    this.unreadable.delete(path);
  }

  private locate(id: BlockId): Location | undefined {
    if (!this.locations) {
      for (const path of this.saved.keys()) this.latest(path);
      this.locations = new Map();
      for (const indexed of this.indexed.values()) addLocations(this.locations, indexed);
    }
    return this.locations.get(id);
  }
}

function addLocations(locations: Map<BlockId, Location>, indexed: IndexedFile): void {
  let offset = 0;
  for (const { id, sizeBytes } of indexed.blocks) {
    locations.set(id, { indexed, offset, sizeBytes });
    offset += sizeBytes;
  }
  for (const table of indexed.tables) locations.set(table.id, table);
}
