import { MiB } from '../../model/limits.js';
import { sleep } from '../../util/sleep.js';
import { flawOf } from '../catalogue/row.js';
import { FileError } from '../content/errors.js';
import { byPath, parentOf } from '../content/paths.js';
import { readAhead, type Window } from '../content/read-ahead.js';
import type { BlockRef } from '../content/storage.js';
import { blocksIn, type Version } from '../content/version.js';
import type { BlockReader } from '../copies/block-reader.js';
import type { FileHost, FileStatus, OpenFile, OpenOptions } from '../types.js';
import { flawError, interrupted } from '../view/causes.js';
import type { Item } from '../view/items.js';
import type { Sources } from '../view/sources.js';
import type { View } from '../view/view.js';
import { RETRY_MS, type Transfers } from './transfers.js';

const READ_WINDOW: Window = { bytes: 4 * MiB, blocks: 64 };
/** The files of a folder are made ready this many at a time, as the reader comes to them. */
const PREPARED_FILES = 256;

/** A block of a file, and the part of it that lies in a range. */
interface Slice extends BlockRef {
  readonly item: Item;
  readonly start: number;
  readonly end: number;
}

/** A file, and which of its versions is read. That is its row until the newest has been looked into. */
interface Chosen {
  readonly item: Item;
  readonly version: Version;
}

export interface ReaderOptions extends Pick<FileHost, 'clock'> {
  readonly blocks: BlockReader;
  readonly sources: Sources;
  readonly view: View;
  readonly transfers: Transfers;
  /** Has the path fetched in the background, if there is room for it. */
  keep(path: string, options: OpenOptions): void;
  readonly stopped: AbortSignal;
}

/** Opens files and folders. What is not held is read from peers, and meanwhile fetched whole. */
export class Reader {
  constructor(private readonly options: ReaderOptions) {}

  /** The copy that is held, whatever its age. */
  openHeld(path: string, options: OpenOptions): OpenFile | undefined {
    const { view } = this.options;
    const item = view.items.at(path);
    if (!item || item.row.isFolder)
      return view.isHeld(path) ? this.openFolder(path, options, true) : undefined;
    const version = view.items.heldOf(item);
    return version?.hash === undefined ? undefined : this.opened(path, [{ item, version }], options, version);
  }

  /** The newest version, if any peer has it. The signal in `options` ends the opening, and `readSignal` the reads. */
  async openNewest(
    path: string,
    options: OpenOptions,
    readSignal: AbortSignal | undefined,
  ): Promise<OpenFile> {
    const { view, sources } = this.options;
    const { items } = view;
    const reading = { ...options, signal: readSignal };
    const known = items.at(path);
    if (!known || known.row.isFolder) {
      if (!view.status(path)) throw view.whyUnknown(path);
      return this.openFolder(path, reading, false);
    }
    if (!items.isCurrent(known) || items.isLocal(known)) await sources.prepare([path], options);
    const item = items.at(path);
    if (!item) throw view.whyUnknown(path);
    const version = items.isCurrent(item) ? undefined : await this.readableVersionOf(item, options);
    const file = version
      ? this.opened(path, [{ item, version }], reading, version)
      : this.openHeld(path, reading);
    if (file) return file;
    if (flawOf(item.row)) throw flawError(item, sources);
    throw interrupted(view.status(path) as FileStatus, view.doubtOf(path));
  }

  /** Tries one block that is not held, so that a file whose source is away fails before its first byte. */
  private async readableVersionOf(item: Item, options: OpenOptions): Promise<Version | undefined> {
    const { sources, blocks, transfers } = this.options;
    const isSilent =
      sources.stateOf(item.catalogue) === 'silent' && !sources.canFetch(item.catalogue, item.row.path);
    if (item.row.state !== 'present' || isSilent) return undefined;
    const version = await transfers.versionOf(item, options.private);
    const last = version && blocksIn(version).findLast(({ id }) => !blocks.isStored(id));
    return !last || (await blocks.read(last, sources.provenanceOf(item, options.private)))
      ? version
      : undefined;
  }

  private openFolder(path: string, options: OpenOptions, prefersHeld: boolean): OpenFile {
    const { view } = this.options;
    const { items } = view;
    const canFetch = !prefersHeld && view.canFetch(path);
    const all = [...items.within(path)];
    const files = all
      .filter((item) => items.isFile(item))
      .sort((a, b) => byPath(a.row, b.row))
      .map((item): Chosen => {
        const held = canFetch && items.isLacking(item) ? undefined : items.heldOf(item);
        return { item, version: held ?? item.row };
      });
    const parents = new Set(all.map(({ row }) => parentOf(row.path)));
    const isEmpty = ({ row }: Item): boolean => row.isFolder && row.path !== path && !parents.has(row.path);
    return { ...this.opened(path, files, options), folders: all.filter(isEmpty).map(({ row }) => row.path) };
  }

  private opened(path: string, files: readonly Chosen[], options: OpenOptions, version?: Version): OpenFile {
    const { view, keep } = this.options;
    const { items } = view;
    const status = view.status(path, version) as FileStatus;
    const isHeld = files.every((file) => file.version === items.heldOf(file.item));
    const isLocal = files.length > 0 && files.every(({ item }) => items.isLocal(item));
    return {
      ...status,
      source: isLocal ? 'local' : isHeld ? 'cache' : 'peer',
      files: files.map(({ item, version: { sizeBytes, modifiedAt, executable } }) => ({
        path: item.row.path,
        sizeBytes,
        modifiedAt,
        executable,
      })),
      folders: [],
      read: ({ start = 0, end = Infinity } = {}) => {
        if (!isHeld) keep(path, options);
        return this.read(path, files, { start, end }, options);
      },
    };
  }

  private async *read(
    path: string,
    files: readonly Chosen[],
    range: { readonly start: number; readonly end: number },
    options: OpenOptions,
  ): AsyncGenerator<Uint8Array> {
    let offset = 0;
    for (let first = 0; first < files.length && offset < range.end; first += PREPARED_FILES) {
      const slices: Slice[] = [];
      for (const { item, version } of await this.completed(
        files.slice(first, first + PREPARED_FILES),
        options,
      )) {
        for (const { id, sizeBytes } of blocksIn(version)) {
          if (offset + sizeBytes > range.start && offset < range.end)
            slices.push({
              id,
              sizeBytes,
              item,
              start: Math.max(0, range.start - offset),
              end: range.end - offset,
            });
          offset += sizeBytes;
        }
      }
      yield* readAhead(slices, READ_WINDOW, (slice) => this.readSlice(path, slice, options));
    }
  }

  /** The same files, each with its hash and its blocks. Their sizes have been promised, so those must not change. */
  private async completed(files: readonly Chosen[], options: OpenOptions): Promise<Chosen[]> {
    const { view, sources, transfers } = this.options;
    const isOpen = ({ item, version }: Chosen): boolean =>
      version === item.row && version !== item.copy?.whole;
    await sources.prepare(
      files.filter(isOpen).map(({ item }) => item.row.path),
      options,
    );
    const complete = async (file: Chosen): Promise<Chosen> => {
      if (!isOpen(file)) return file;
      const { path, sizeBytes } = file.item.row;
      const item = view.items.at(path);
      if (item?.row.sizeBytes !== sizeBytes)
        throw new FileError('UNREADABLE', `${path} changed; open it again`);
      const version = await transfers.versionOf(item, options.private);
      if (!version) throw interrupted(view.status(path) as FileStatus, view.doubtOf(path));
      return { item, version };
    };
    return Promise.all(files.map(complete));
  }

  private async readSlice(opened: string, slice: Slice, options: OpenOptions): Promise<Uint8Array> {
    const { clock, blocks, sources, view, stopped } = this.options;
    const { item } = slice;
    const { path } = item.row;
    const deadline = clock.now() + (options.patienceMs ?? 0);
    for (let tries = 0; ; tries++) {
      options.signal?.throwIfAborted();
      stopped.throwIfAborted();
      const bytes = await blocks.read(slice, sources.provenanceOf(item, options.private));
      if (bytes) return bytes.subarray(slice.start, slice.end);
      if (tries > 0) {
        const hasChanged = view.items.at(path)?.row.modifiedAt !== item.row.modifiedAt;
        const status = view.status(opened);
        if (hasChanged || !status || view.items.isLocal(item))
          throw new FileError('UNREADABLE', `${path} changed; open it again`);
        if (clock.now() >= deadline) throw interrupted(status, view.doubtOf(path));
        await sleep(clock, RETRY_MS);
      }
      // Its home forgets where a file's blocks are if nobody reads them for a while.
      await sources.prepare([path], options);
    }
  }
}
