import type { Downloader } from '../../content/downloader.js';
import { FileError } from '../../content/errors.js';
import type { BlockRef, BlockStore } from '../../content/storage.js';
import { sleep } from '../../util/sleep.js';
import { ASKED } from '../query/entry-metadata.js';
import type { Copies } from './copies.js';
import type { Copy } from './copy.js';
import { interrupted, noRoom, tooLarge } from './refusals.js';
import { type PathResolver, provenanceOf } from './resolver.js';
import { isWhole, statusOf } from './status.js';
import type { Downloaded, DownloadOptions, FileHost, FileSource, FileStatus } from './types.js';
import { type PathView, RANK, weightOf } from './version.js';

export const RETRY_MS = 250;
/** A file that changes faster than it can be fetched is not chased for ever. */
const MAX_VERSIONS = 8;

export function sourceOf({ versions }: PathView, isFromPeers: boolean): FileSource {
  if (isFromPeers) return 'peer';
  return versions.every(({ rank }) => rank === RANK.local) ? 'local' : 'cache';
}

/** Makes copies whole. All that has arrived stays, so a download that breaks loses nothing. */
export class Transfers {
  constructor(
    private readonly host: FileHost,
    private readonly blocks: BlockStore,
    private readonly copies: Copies,
    private readonly resolver: PathResolver,
    private readonly downloader: Downloader,
  ) {}

  async download(path: string, options: DownloadOptions): Promise<Downloaded> {
    const { clock, capacityBytes } = this.host;
    const { signal, onProgress, patienceMs = 0 } = options;
    const maxBytes = Math.min(capacityBytes, options.maxBytes ?? Infinity);
    const versions = new Set<string>();
    let fetchedBytes = 0;
    let lastArrivalAt = -Infinity;
    let view = await this.resolver.newest(path, { ...options, maxBytes });
    for (;;) {
      const { whole, weightBytes } = this.status(view);
      if (!whole && weightBytes > maxBytes) throw tooLarge(path, weightBytes, maxBytes, capacityBytes);
      const arrivedBytes = await this.fill(view, options);
      const status = this.status(view);
      fetchedBytes += arrivedBytes;
      if (status.whole) return { ...status, source: sourceOf(view, fetchedBytes > 0), fetchedBytes };
      const isNew = !versions.has(status.version);
      if (versions.add(status.version).size > MAX_VERSIONS) throw keepsChanging(path);
      if (arrivedBytes > 0) lastArrivalAt = clock.now();
      if (!isNew && arrivedBytes === 0) {
        if (clock.now() - lastArrivalAt >= patienceMs) throw interrupted(status);
        onProgress?.({ path, phase: 'waiting', doneBytes: status.heldBytes, sizeBytes: status.sizeBytes });
        await sleep(clock, RETRY_MS, signal);
      }
      // The origin may have changed the file meanwhile. If it is away, an older copy must not pass for this one.
      const next = await this.resolver.newest(path, {
        ...options,
        isRepeat: true,
        maxBytes,
      });
      if (!this.status(next).outdated) view = next;
    }
  }

  /** Makes room for the view, and fetches what it can of it. Gives the bytes that arrived. */
  async fill(view: PathView, options: DownloadOptions): Promise<number> {
    const { path } = view;
    const { signal, onProgress, reason = ASKED, private: isPrivate = false } = options;
    const copies: Copy[] = [];
    for (const version of view.versions) {
      if (version.rank === RANK.local) continue;
      copies.push(await this.copies.keep(version, path, { reason, private: isPrivate }, view.conflicts));
    }
    const { heldBytes, sizeBytes } = this.status(view);
    let arrivedBytes = 0;
    const report = (): void =>
      onProgress?.({
        path,
        phase: 'fetching',
        doneBytes: Math.min(sizeBytes, heldBytes + arrivedBytes),
        sizeBytes,
      });
    const onBlock = (block: BlockRef): void => {
      arrivedBytes += block.sizeBytes;
      report();
    };
    report();
    for (const copy of copies) {
      const isGone = (): boolean => !this.copies.ledger.has(copy);
      const isCancelled = (): boolean => signal?.aborted === true || isGone();
      const before = arrivedBytes;
      try {
        await this.downloader.fill(copy.tree.blocks(), provenanceOf(copy, isPrivate), {
          isCancelled,
          onBlock,
        });
      } finally {
        this.host.fetched(arrivedBytes - before, reason);
      }
      signal?.throwIfAborted();
      if (isGone() && this.copies.ledger.at(path).length === 0) throw noRoom(path, weightOf(copy));
      if (!isGone() && isWhole(copy, path, this.blocks)) this.copies.supersede(copy);
    }
    return arrivedBytes;
  }

  status(view: PathView): FileStatus {
    return statusOf(view, this.blocks, this.host.clock.now());
  }
}

function keepsChanging(path: string): FileError {
  return new FileError(
    'UNREADABLE',
    `${path} changes faster than it can be fetched; try again when it is at rest`,
  );
}
