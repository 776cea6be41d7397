import { ASKED } from '../../model/reason.js';
import { flawOf } from '../catalogue/row.js';
import { FileError } from '../content/errors.js';
import { isMadeOnRequest, isWithin } from '../content/paths.js';
import { within } from '../content/waiting.js';
import type { BlockReader } from '../copies/block-reader.js';
import { isWanted } from '../copies/entries.js';
import type { LookedUp, Manifests } from '../manifests/manifests.js';
import type {
  Downloaded,
  DownloadOptions,
  FileHost,
  FileStatus,
  LocateOptions,
  OpenFile,
  OpenOptions,
} from '../types.js';
import { flawError, interrupted, noRoom, tooLarge } from '../view/causes.js';
import type { Sources } from '../view/sources.js';
import type { View } from '../view/view.js';
import type { Keeper } from './keeper.js';
import { Reader } from './reader.js';
import type { Transfers } from './transfers.js';

/** How long a file that is held waits for word of a newer one. It opens within a second, whatever the link does. */
const REVALIDATE_MS = 600;
const MAX_ROUNDS = 3;

export interface RequestsOptions {
  readonly host: Pick<FileHost, 'clock' | 'cache' | 'shares'>;
  readonly view: View;
  readonly sources: Sources;
  readonly manifests: Manifests;
  readonly transfers: Transfers;
  readonly keeper: Keeper;
  readonly blocks: BlockReader;
  readonly stopped: AbortSignal;
}

/** Meets a request for a path: it asks the sources what is new, and then fetches or opens it. */
export class Requests {
  private readonly reader: Reader;
  /** The paths that are being fetched for a reader. A video's many requests share one download. */
  private readonly keeping = new Set<string>();

  constructor(private readonly options: RequestsOptions) {
    const keep = (path: string, opening: OpenOptions): void => this.keep(path, opening);
    this.reader = new Reader({ ...options, clock: options.host.clock, keep });
  }

  async locate(path: string, options: LocateOptions): Promise<FileStatus> {
    const { view, sources } = this.options;
    const { kind, whole } = await this.refresh(path, options);
    if (kind === 'file') await sources.prepare([path], options);
    const status = view.status(path);
    if (!status) throw view.whyUnknown(path);
    const isKnown = whole || status.heldBytes > 0 || view.isHeld(path) || view.isAnswered(path);
    if (!isKnown) throw interrupted(status, view.doubtOf(path));
    return status;
  }

  async download(path: string, options: DownloadOptions): Promise<Downloaded> {
    const { view, manifests, sources } = this.options;
    const { items } = view;
    await this.refresh(path, options);
    // With nobody to ask, a copy that is held is the newest that can be had.
    const isAsGoodAsItGets = view.isHeld(path) && !view.isAnswered(path) && !view.canFetch(path);
    let fetchedBytes = 0;
    // More of a folder's rows may come while it is being fetched.
    for (let rounds = isAsGoodAsItGets ? 0 : MAX_ROUNDS; rounds > 0; rounds--) {
      fetchedBytes += await this.fetchKnown([path], options);
      if (view.isHeld(path) || !view.isAnswered(path)) break;
      await sources.look([], options);
    }
    if (items.at(path)?.row.isFolder === false && view.status(path)?.weightBytes === 0)
      await sources.prepare([path], options);
    const item = items.at(path);
    const status = view.status(path, item && !item.row.isFolder ? items.heldOf(item) : undefined);
    if (!status) throw view.whyUnknown(path);
    if (!status.whole) {
      if (item && flawOf(item.row)) throw flawError(item, sources);
      const doubt = items.copies.folder?.problem ?? view.doubtOf(path);
      throw doubt || !view.isComplete(path) ? interrupted(status, doubt) : noRoom(path, status.weightBytes);
    }
    const isDemand = isDemanded(options) && !options.private && fetchedBytes > 0;
    if (isDemand && status.kind === 'file' && item && sources.isFollowed(item.catalogue))
      manifests.asker.vote(path);
    const isLocal = [...view.summaries.of(path).origins.keys()].every(
      (each) => each === items.catalogues.own,
    );
    return { ...status, source: fetchedBytes > 0 ? 'peer' : isLocal ? 'local' : 'cache', fetchedBytes };
  }

  /** It has no source look at its disk, but asks those that give no catalogue for their manifests. */
  async fetch(paths: readonly string[], options: DownloadOptions): Promise<number> {
    const { sources, view } = this.options;
    const lookedUp = await sources.lookUp(paths, { ...options, isDemand: isDemanded(options) });
    const fetchedBytes = await this.fetchKnown(paths, options);
    const unknown = paths.find((path) => view.summaries.of(path).rowCount === 0);
    if (unknown !== undefined) throw this.whyUnknown(unknown, paths.length === 1 ? lookedUp[0] : undefined);
    return fetchedBytes;
  }

  /** The signal in `options` ends the opening, and `readSignal` the reads that follow. */
  async open(path: string, options: OpenOptions, readSignal: AbortSignal | undefined): Promise<OpenFile> {
    const { view, host } = this.options;
    const reading = { ...options, signal: readSignal };
    await this.hashEdits(path);
    const preferred = options.preferHeld ? this.reader.openHeld(path, reading) : undefined;
    if (preferred && (!preferred.outdated || isMadeOnRequest(path))) return preferred;
    const opening = this.refresh(path, options).then(() => this.reader.openNewest(path, options, readSignal));
    const item = view.items.at(path);
    const isHeldFile =
      item !== undefined && !item.row.isFolder && view.isHeld(path) && !view.items.isLocal(item);
    if (!isHeldFile || (await within(host.clock, REVALIDATE_MS, opening))) return opening;
    return this.reader.openHeld(path, reading) ?? opening;
  }

  /** Gives the path's status once its sources have been asked. It rejects if none has the path. */
  private async refresh(path: string, options: OpenOptions): Promise<FileStatus> {
    const { view, sources } = this.options;
    const isHeld = view.isHeld(path);
    const patienceMs =
      options.reason === undefined && isHeld && !isMadeOnRequest(path) ? REVALIDATE_MS : undefined;
    const isDemand = isDemanded(options) && !options.preferHeld;
    const lookedUp = await sources.refresh(path, { ...options, patienceMs, isDemand });
    await this.hashEdits(path);
    const status = view.status(path);
    const isLost = isMadeOnRequest(path) && !lookedUp?.isFound && !view.items.copies.get(path);
    if (!status || isLost) throw this.whyUnknown(path, lookedUp);
    return status;
  }

  private whyUnknown(path: string, lookedUp: LookedUp | undefined): FileError {
    const { view } = this.options;
    if (lookedUp?.failure) return lookedUp.failure;
    if (isMadeOnRequest(path))
      return new FileError('UNREACHABLE', `${path} is not held, and nobody in reach provides it`);
    const error = view.whyUnknown(path);
    if (!lookedUp?.isAbsent || error.code === 'ABSENT') return error;
    return new FileError('ABSENT', `there is no file or folder ${path}; list the files to see what there is`);
  }

  private async fetchKnown(paths: readonly string[], options: DownloadOptions): Promise<number> {
    const { view, transfers, keeper, host } = this.options;
    const { entries } = view.items.copies;
    const { capacityBytes } = host.cache;
    const maxBytes = Math.min(capacityBytes, options.maxBytes ?? Infinity);
    const [path] = paths;
    if (path === undefined || paths.length > 1) return transfers.fetch(paths, options);
    const { lacking, weightBytes, rowCount } = view.summaries.of(path);
    if (lacking.size > 0 && weightBytes > maxBytes)
      throw tooLarge(path, weightBytes, maxBytes, capacityBytes);
    const fetching = (): Promise<number> => transfers.fetch(paths, options);
    const isGuarded = rowCount > 1 && lacking.size > 0 && isWanted(options.reason ?? ASKED);
    const fetchedBytes = await (isGuarded ? entries.whileFetching(path, fetching) : fetching());
    if (rowCount > 1 && host.shares && !options.private) {
      const keeping = keeper.keepListing(path, options);
      keeper.quietly(keeping);
      await keeping.catch(() => {});
    }
    return fetchedBytes;
  }

  private keep(path: string, { reason, private: isPrivate }: OpenOptions): void {
    const { keeper, stopped, view, sources, manifests } = this.options;
    if (this.keeping.has(path)) return;
    this.keeping.add(path);
    const item = view.items.at(path);
    if (!reason && !isPrivate && item && !item.row.isFolder && sources.isFollowed(item.catalogue))
      manifests.asker.vote(path);
    const fetching = this.fetchKnown([path], { reason, private: isPrivate, signal: stopped });
    keeper.quietly(fetching.finally(() => this.keeping.delete(path)));
  }

  /** A file that was saved a moment ago can be read only once its blocks are known. */
  private async hashEdits(path: string): Promise<void> {
    const { folder, edits, byPath } = this.options.view.items.copies;
    if (!folder) return;
    if (byPath.get(path)?.stamp !== undefined) folder.finder.notice(path);
    for (const copy of [...edits]) if (isWithin(copy.path, path)) await folder.finder.hash(copy);
  }
}

/** Whether the owner asked for it, now or while out of reach. */
function isDemanded({ reason = ASKED }: LocateOptions): boolean {
  return reason.kind === 'asked' || reason.kind === 'misses';
}
