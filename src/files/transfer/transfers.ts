import type { Crypto } from '../../model/crypto.js';
import { MiB } from '../../model/limits.js';
import { ASKED } from '../../model/reason.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { sleep } from '../../util/sleep.js';
import type { Provenance } from '../blocks/downloader.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import { totalBytes } from '../content/content.js';
import { FileError } from '../content/errors.js';
import { readAhead, type Window } from '../content/read-ahead.js';
import type { BlockStore } from '../content/storage.js';
import { blocksIn, type Hash, type Layout, type Version, weightOf, withLayout } from '../content/version.js';
import { unlessAborted } from '../content/waiting.js';
import type { BlockReader } from '../copies/block-reader.js';
import type { Copy } from '../copies/copy.js';
import type { DownloadOptions, FileHost, FileStatus } from '../types.js';
import { interrupted, keepsChanging, noRoom } from '../view/causes.js';
import type { Item, Items } from '../view/items.js';
import type { Sources } from '../view/sources.js';
import type { View } from '../view/view.js';

export const RETRY_MS = 250;
/** A file that changes faster than it can be fetched is not chased for ever. */
const MAX_VERSIONS = 8;
/** The files of a fetch go in batches, and their home hashes the next batch while one is on its way. */
const BATCH = { files: 1000, bytes: 64 * MiB };
/** The files that are on their way at once. Each that goes to the working folder may hold a file open. */
const STORE_WINDOW: Window = { bytes: 4 * MiB, blocks: 1024 };
const FOLDER_WINDOW: Window = { bytes: 4 * MiB, blocks: 128 };
const REMEMBERED_LAYOUTS = 16;

export interface TransfersOptions extends Pick<FileHost, 'clock' | 'fetched'> {
  readonly crypto: Crypto;
  readonly blocks: BlockStore;
  readonly reader: BlockReader;
  readonly sources: Sources;
  readonly view: View;
}

/** One call of `fetch`. */
interface Job {
  readonly options: DownloadOptions;
  readonly count: (sizeBytes: number) => void;
  failure: FileError | undefined;
}

/** Makes copies current. All that has arrived stays, so a transfer that breaks loses nothing. */
export class Transfers {
  private readonly items: Items;
  private readonly running = new Map<string, Promise<unknown>>();
  /** A video's many requests each open it, and need not each fetch its tables. */
  private readonly layouts = new BoundedMap<Hash, Layout>(REMEMBERED_LAYOUTS);

  constructor(private readonly options: TransfersOptions) {
    this.items = options.view.items;
  }

  /** Gives the bytes that came from peers. */
  async fetch(paths: readonly string[], options: DownloadOptions): Promise<number> {
    const { clock, view, fetched } = this.options;
    const { signal, onProgress, patienceMs = 0, reason = ASKED } = options;
    let waiting = [...new Set(paths.flatMap((path) => [...view.summaries.of(path).lacking]))];
    const statuses = onProgress && waiting.length > 0 ? paths.flatMap((path) => view.status(path) ?? []) : [];
    const heldBytes = statuses.reduce((sum, status) => sum + status.heldBytes, 0);
    const progress = { path: paths[0] ?? '', sizeBytes: totalBytes(statuses) };
    let fetchedBytes = 0;
    const report = (phase: 'indexing' | 'fetching' | 'waiting'): void =>
      onProgress?.({ ...progress, phase, doneBytes: Math.min(progress.sizeBytes, heldBytes + fetchedBytes) });
    const count = (sizeBytes: number): void => {
      fetchedBytes += sizeBytes;
      report('fetching');
    };
    const job: Job = { options, count, failure: undefined };
    let lastArrivalAt = -Infinity;
    try {
      for (let versions = 0; waiting.length > 0; ) {
        const bytesBefore = fetchedBytes;
        report(waiting.some((path) => !this.items.at(path)?.row.hash) ? 'indexing' : 'fetching');
        const { broken, hasChanged } = await this.round(waiting, job);
        signal?.throwIfAborted();
        waiting = broken;
        const [first] = broken;
        if (first === undefined) break;
        if (hasChanged && ++versions >= MAX_VERSIONS) throw keepsChanging(first);
        if (fetchedBytes > bytesBefore) lastArrivalAt = clock.now();
        if (hasChanged || fetchedBytes > bytesBefore) continue;
        if (clock.now() - lastArrivalAt >= patienceMs) throw job.failure ?? this.interruption(paths, first);
        report('waiting');
        await sleep(clock, RETRY_MS, signal);
      }
    } finally {
      if (fetchedBytes > 0) fetched(fetchedBytes, reason);
    }
    if (job.failure) throw job.failure;
    return fetchedBytes;
  }

  /** The newest version of a file with all that it takes to read it. Undefined if that cannot be had just now. */
  async versionOf(item: Item, isPrivate: boolean | undefined): Promise<Version | undefined> {
    const { crypto, reader, sources } = this.options;
    const { row, copy } = item;
    const known = [copy?.partial, copy?.whole].find((version) => version?.hash === row.hash)?.layout;
    const layout = row.layout ?? known ?? (row.hash === undefined ? undefined : this.layouts.get(row.hash));
    const { hash, sizeBytes, modifiedAt, executable } = row;
    if (layout) return { hash, sizeBytes, modifiedAt, executable, layout };
    const from = sources.provenanceOf(item, isPrivate);
    const version = await withLayout(row, crypto, (block) => reader.read(block, from));
    if (version?.layout) this.layouts.set(version.layout.hash, version.layout);
    return version;
  }

  /** Holds one version under a path, and says whether all of it came. */
  async hold(path: string, version: Version, from: Provenance, options: DownloadOptions): Promise<boolean> {
    const { copies } = this.items;
    const { signal, reason = ASKED, private: isPrivate = false } = options;
    const claim = { reason, private: isPrivate, origin: from.origin, isPublic: !from.audience };
    const copy = copies.begin(path, version, claim);
    if (!copy) throw noRoom(path, weightOf(version.sizeBytes));
    await copies.freed();
    if (!copy.awaits(version)) return false;
    const isCancelled = (): boolean => signal?.aborted === true || !copy.awaits(version);
    const isWhole = await this.fill(copy, version, from, isCancelled);
    if (!isWhole && !copies.get(path) && this.items.at(path)) throw noRoom(path, weightOf(version.sizeBytes));
    return isWhole;
  }

  private interruption(paths: readonly string[], broken: string): FileError {
    const { view } = this.options;
    const path = paths.length === 1 ? (paths[0] as string) : broken;
    const status: FileStatus | undefined = view.status(path);
    return status ? interrupted(status, view.doubtOf(path)) : view.whyUnknown(path);
  }

  /** Tries each file once. It gives those that are still lacking, and whether any has a newer row by now. */
  private async round(
    paths: readonly string[],
    job: Job,
  ): Promise<{ broken: string[]; hasChanged: boolean }> {
    const { items } = this;
    const { sources } = this.options;
    const { signal } = job.options;
    const broken: string[] = [];
    let hasChanged = false;
    const attempt = async ({ id: path }: { readonly id: string }): Promise<void> => {
      const tried = await this.alone(path, () => this.fetchFile(path, job), signal).catch(
        (error: unknown) => {
          if (!(error instanceof FileError)) throw error;
          job.failure ??= error;
        },
      );
      const now = tried && items.at(path);
      if (!now || !items.isLacking(now)) return;
      broken.push(path);
      hasChanged ||= now.row.hash !== tried.row.hash || now.row.modifiedAt !== tried.row.modifiedAt;
    };
    const batches = this.batchesOf(paths);
    const prepare = (index: number): Promise<void> | undefined =>
      batches[index] &&
      sources.prepare(
        batches[index].map(({ id }) => id),
        { ...job.options, signal: undefined },
      );
    let prepared = prepare(0);
    for (const [index, batch] of batches.entries()) {
      await unlessAborted(Promise.resolve(prepared), signal);
      prepared = prepare(index + 1);
      prepared?.catch(() => {});
      for await (const _ of readAhead(batch, items.copies.folder ? FOLDER_WINDOW : STORE_WINDOW, attempt));
      if (job.failure?.code === 'DISK_FULL') throw job.failure;
    }
    return { broken, hasChanged };
  }

  private batchesOf(paths: readonly string[]): { id: string; sizeBytes: number }[][] {
    const batches: { id: string; sizeBytes: number }[][] = [];
    let bytes = Infinity;
    for (const id of paths) {
      if (bytes >= BATCH.bytes || batches.at(-1)?.length === BATCH.files) {
        batches.push([]);
        bytes = 0;
      }
      const sizeBytes = this.items.at(id)?.row.sizeBytes ?? 0;
      batches.at(-1)?.push({ id, sizeBytes });
      bytes += sizeBytes;
    }
    return batches;
  }

  /** Runs a task once no other is fetching the path. */
  async alone<T>(
    path: string,
    task: () => Promise<T> | undefined,
    signal?: AbortSignal,
  ): Promise<T | undefined> {
    for (let other = this.running.get(path); other; other = this.running.get(path))
      await unlessAborted(other, signal);
    const running = task();
    const forget = (): void => void this.running.delete(path);
    if (running) this.running.set(path, running.then(forget, forget));
    return running;
  }

  /** Gives the item that it tried, if the path was lacking. */
  private async fetchFile(path: string, job: Job): Promise<Item | undefined> {
    const { items } = this;
    const { options } = job;
    const item = items.at(path);
    if (!item || !items.isLacking(item) || options.signal?.aborted || job.failure?.code === 'DISK_FULL')
      return undefined;
    const problem = items.copies.isForFolder(path) && items.copies.folder?.problem;
    if (problem) throw new FileError('UNREADABLE', problem);
    const isNear = items.isCurrent(item) || item.copy?.isDeleted;
    if (!isNear && !this.isWorthTrying(item.catalogue, path)) return item;
    const version = await this.versionOf(item, options.private);
    const from = { ...this.options.sources.provenanceOf(item, options.private), onFetched: job.count };
    if (version && items.at(path)?.row === item.row) await this.hold(path, version, from, options);
    return item;
  }

  private isWorthTrying(catalogue: Catalogue, path: string): boolean {
    const { sources } = this.options;
    return (
      !sources.isFollowed(catalogue) ||
      sources.stateOf(catalogue) === 'live' ||
      sources.canFetch(catalogue, path)
    );
  }

  private async fill(
    copy: Copy,
    version: Version,
    from: Provenance,
    isCancelled: () => boolean,
  ): Promise<boolean> {
    const { reader, blocks } = this.options;
    const { copies } = this.items;
    if (copies.folder && copies.isForFolder(copy.path))
      return copies.folder.write(copy, async (block) =>
        isCancelled() ? undefined : reader.read(block, from),
      );
    // An origin that has fallen silent would keep each window of a large file waiting in turn.
    const catalogue = this.items.at(copy.path)?.catalogue;
    const isFutile = (): boolean =>
      isCancelled() || (catalogue !== undefined && !this.isWorthTrying(catalogue, copy.path));
    const missing = blocksIn(version).filter(({ id }) => !blocks.has(id));
    await reader.downloader.fill(missing, from, { isCancelled: isFutile });
    const isWhole = copy.awaits(version) && blocksIn(version).every(({ id }) => blocks.has(id));
    if (isWhole) copies.finish(copy);
    return isWhole;
  }
}
