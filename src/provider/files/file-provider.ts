import { totalBytes } from '../../content/content.js';
import { FILE_LIMITS } from '../../content/limits.js';
import { type Manifest, type ManifestReply, replyToQuad, summaryToQuad } from '../../content/manifest.js';
import { isWithin } from '../../content/paths.js';
import { LISTING, MANIFEST, pathOfSubject, subjectOf } from '../../content/queries.js';
import type { Block, BlockId } from '../../content/storage.js';
import type { Provided, Provider } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import type { Quad } from '../../model/terms.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Cancel, type Clock, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import { describeFile, describeFolder } from './describe.js';
import { FileIndex, type FileIndexOptions } from './file-index.js';
import type { ProvidedFiles, SourceFile } from './provided-files.js';

/** A request waits this long for hashing, which is less than an asker waits before it turns to others. */
const HASH_WAIT_MS = 500;
/** The life of a reply that may be out of date at any moment, such as "there is no such file". */
const BRIEF_TTL_MS = SECOND_MS;
/** A long listing must outlive its trip through a relay. */
const LISTING_TTL_MS = MINUTE_MS;
const FILES_HASHED_AT_ONCE = 4;
const REMEMBERED_FOLDERS = 32;

export interface FileProviderOptions extends FileIndexOptions {
  readonly clock: Clock;
  readonly ttlMs: number;
  readonly audience?: Provider['audience'];
}

interface DescribedFolder {
  readonly manifest: Manifest;
  readonly blocks: readonly Block[];
  /** It holds for as long as the provider's edition is this. */
  readonly edition: number;
}

/** Answers for the files of one source. It hashes them in the background, and first those that are asked for. */
export class FileProvider implements Provider {
  readonly audience: Provider['audience'];
  readonly index: FileIndex;
  private readonly offered: ReadonlySet<string>;
  private readonly folders = new BoundedMap<string, DescribedFolder>(REMEMBERED_FOLDERS);
  private readonly jobs = new Map<string, Promise<void>>();
  private edition = 0;
  private isClosed = false;

  constructor(
    readonly source: ProvidedFiles,
    private readonly options: FileProviderOptions,
  ) {
    this.audience = options.audience;
    this.offered = new Set([subjectOf(source.root), MANIFEST, LISTING]);
    const onIndexed = (): void => {
      this.edition++;
      options.onIndexed();
    };
    this.index = new FileIndex(source, { ...options, onIndexed });
  }

  /** Starts the hashing, of all files now and of each that changes from now on. */
  start(): void {
    const changed = (): void => {
      this.edition++;
      this.index.prune();
      void this.hashAll(this.source.root);
    };
    this.source.onChange(changed);
    changed();
  }

  topics(): ReadonlySet<string> {
    return this.offered;
  }

  async answer({ subject, predicate, object, place }: Query): Promise<Provided | undefined> {
    const { source } = this;
    const path = subject === null && predicate === LISTING ? source.root : pathOfSubject(subject);
    if (path === undefined || !isWithin(path, source.root) || object !== null || place) return undefined;
    if (predicate !== LISTING && predicate !== MANIFEST) return undefined;
    await source.refresh();
    const { audience } = this;
    if (predicate === LISTING) return { quads: this.list(path), ttlMs: LISTING_TTL_MS, audience };
    const reply = await this.replyFor(path);
    const ttlMs = reply && 'content' in reply ? this.options.ttlMs : BRIEF_TTL_MS;
    return { quads: reply ? [replyToQuad(path, reply)] : [], ttlMs, audience };
  }

  async readBlock(id: BlockId): Promise<Uint8Array | undefined> {
    const bytes = await this.index.read(id);
    if (bytes) return bytes;
    return [...this.folders.values()].flatMap(({ blocks }) => blocks).find((block) => block.id === id)?.bytes;
  }

  onChange(listener: () => void): Cancel {
    return this.source.onChange(listener);
  }

  close(): void {
    this.isClosed = true;
    this.index.close();
    this.source.close();
  }

  /** The files at or under the path. */
  private filesIn(path: string): SourceFile[] {
    const file = this.source.files.get(path);
    return file ? [file] : [...this.source.files.values()].filter((other) => isWithin(other.path, path));
  }

  private list(path: string): Quad[] {
    return this.filesIn(path)
      .filter((file) => !this.index.isUnreadable(file))
      .map((file) => summaryToQuad({ ...file, version: this.index.current(file)?.content.root.id }));
  }

  private async replyFor(path: string): Promise<ManifestReply | undefined> {
    const { source, index } = this;
    if (this.filesIn(path).some((file) => index.isPending(file)) && !(await this.hashBriefly(path))) {
      const files = this.filesIn(path);
      const doneBytes = files.reduce((sum, file) => sum + index.doneBytes(file), 0);
      return { kind: 'indexing', doneBytes, sizeBytes: totalBytes(files) };
    }
    const isSkipped = (): boolean => source.skipped().some((skipped) => isWithin(path, skipped));
    const indexed = index.latest(path);
    if (!indexed && !source.files.has(path) && !source.isFolder(path) && !isSkipped()) return undefined;
    const manifest =
      source.isFolder(path) && !isSkipped() ? this.folder(path) : indexed && describeFile(indexed);
    return manifest && manifest.indexBytes <= FILE_LIMITS.indexBytes ? manifest : { kind: 'unreadable' };
  }

  private folder(path: string): Manifest {
    const { source, index, edition } = this;
    const known = this.folders.get(path);
    if (known?.edition === edition) return known.manifest;
    const files = this.filesIn(path);
    const unhashed = files.filter((file) => !index.latest(file.path)).map((file) => file.path);
    const skipped = [...source.skipped().filter((other) => isWithin(other, path)), ...unhashed];
    const indexed = files.flatMap((file) => index.latest(file.path) ?? []);
    const described = describeFolder(path, indexed, skipped, this.options.crypto);
    this.folders.set(path, { ...described, edition });
    return described.manifest;
  }

  /** Whether the hashing of all under the path ended in time. It goes on if not. */
  private hashBriefly(path: string): Promise<boolean> {
    return new Promise((resolve) => {
      const cancel = this.options.clock.after(HASH_WAIT_MS, () => resolve(false));
      void this.hashAll(path).then(() => {
        cancel();
        resolve(true);
      });
    });
  }

  private hashAll(path: string): Promise<void> {
    const job = this.jobs.get(path) ?? this.hashPending(path).finally(() => this.jobs.delete(path));
    this.jobs.set(path, job);
    return job;
  }

  /** A second round takes the files that came or changed during the first. One that never rests cannot hold it up. */
  private async hashPending(path: string, rounds = 2): Promise<void> {
    const files = this.filesIn(path).values();
    const work = async (): Promise<void> => {
      for (const file of files)
        if (!this.isClosed && this.index.isPending(file)) await this.index.hash(file.path);
    };
    await Promise.all(Array.from({ length: FILES_HASHED_AT_ONCE }, work));
    if (rounds > 1) await this.hashPending(path, rounds - 1);
  }
}
