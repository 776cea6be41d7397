import { FileError } from '../../content/errors.js';
import { readAhead, type Window } from '../../content/read-ahead.js';
import type { BlockRef, BlockStore } from '../../content/storage.js';

import { MiB } from '../../model/limits.js';
import { sleep } from '../../util/sleep.js';
import { interrupted } from './refusals.js';
import type { PathResolver } from './resolver.js';
import { RETRY_MS, sourceOf, type Transfers } from './transfers.js';
import type { FileHost, OpenFile, OpenOptions } from './types.js';
import { type ChosenFile, type PathView, RANK, type Version } from './version.js';

const READ_WINDOW: Window = { bytes: 4 * MiB, blocks: 64 };

/** A block, and the part of it that lies in a range. */
interface Slice extends BlockRef {
  readonly version: Version;
  readonly start: number;
  readonly end: number;
}

function* slicesOf(files: readonly ChosenFile[], start: number, end: number): Generator<Slice> {
  let offset = 0;
  for (const { file, version } of files) {
    for (const { id, sizeBytes } of file.blocks) {
      if (offset >= end) return;
      if (offset + sizeBytes > start)
        yield { id, sizeBytes, version, start: Math.max(0, start - offset), end: end - offset };
      offset += sizeBytes;
    }
  }
}

/** Opens files. What is not held is read from peers, and meanwhile fetched whole if there is room for it. */
export class FileReader {
  /** The versions that are being fetched for a reader. A video's many requests share one download. */
  private readonly filling = new Set<string>();

  constructor(
    private readonly host: FileHost,
    private readonly blocks: BlockStore,
    private readonly resolver: PathResolver,
    private readonly transfers: Transfers,
    private readonly stopped: AbortSignal,
  ) {}

  /** The signal in `options` ends the opening, and `readSignal` the reads that follow. */
  async open(path: string, options: OpenOptions, readSignal: AbortSignal | undefined): Promise<OpenFile> {
    const held = options.preferHeld ? await this.wholeView(path, options) : undefined;
    const preferred = held && !this.transfers.status(held).outdated ? held : undefined;
    let view = preferred ?? (await this.resolver.newest(path, { ...options, isRepeat: options.preferHeld }));
    if (!(await this.canRead(view, options))) {
      const older = await this.wholeView(path, options);
      if (!older) throw interrupted(this.transfers.status(view));
      view = older;
    }
    const status = this.transfers.status(view);

    return {
      ...status,
      source: sourceOf(view, !status.whole),
      files: view.files.map(({ file }) => ({
        path: file.path,
        sizeBytes: file.content.sizeBytes,
        modifiedAt: file.modifiedAt,
      })),
      read: ({ start = 0, end = Infinity } = {}) => {
        if (!preferred) this.keep(view, options);
        return this.read(view, slicesOf(view.files, start, end), { ...options, signal: readSignal });
      },
    };
  }

  private async wholeView(path: string, options: OpenOptions): Promise<PathView | undefined> {
    const view = await this.resolver.held(path, options);
    return view && this.transfers.status(view).whole ? view : undefined;
  }

  /** Tries one block that is not held, so that a file whose source is away fails before its first byte. */
  private async canRead({ kind, files: [chosen] }: PathView, options: OpenOptions): Promise<boolean> {
    // A folder opens even so, as a list of what it holds.
    if (kind === 'folder' || !chosen || chosen.version.rank === RANK.local) return true;
    const missing = chosen.file.blocks.findLast(({ id }) => !this.blocks.has(id));
    return !missing || (await this.resolver.read(missing, chosen.version, options.private)) !== undefined;
  }

  private keep(view: PathView, { reason, private: isPrivate }: OpenOptions): void {
    const { version, weightBytes } = this.transfers.status(view);
    const key = `${version} ${view.path}`;
    if (weightBytes > this.host.capacityBytes || this.filling.has(key)) return;
    this.filling.add(key);
    this.transfers
      .fill(view, { reason, private: isPrivate, signal: this.stopped })
      .catch((error: unknown) => {
        const isRoutine = this.stopped.aborted || (error instanceof FileError && error.code === 'NO_ROOM');
        if (!isRoutine) this.host.failed(error);
      })
      .finally(() => this.filling.delete(key));
  }

  private read(
    view: PathView,

    slices: Iterable<Slice>,
    { signal, patienceMs = 0, private: isPrivate }: OpenOptions,
  ): AsyncIterable<Uint8Array> {
    const { clock } = this.host;
    return readAhead(slices, READ_WINDOW, async (slice) => {
      const { version } = slice;
      const deadline = clock.now() + patienceMs;
      for (;;) {
        signal?.throwIfAborted();
        this.stopped.throwIfAborted();
        const bytes = await this.resolver.read(slice, version, isPrivate);
        if (bytes) return bytes.subarray(slice.start, slice.end);
        if (version.rank === RANK.local)
          throw new FileError('UNREADABLE', `${view.path} changed; open it again`);
        if (clock.now() >= deadline) throw interrupted(this.transfers.status(view));
        await sleep(clock, RETRY_MS);
      }
    });
  }
}
