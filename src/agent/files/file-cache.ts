import { Downloader } from '../../content/downloader.js';
import { isWithin, parsePath } from '../../content/paths.js';
import { fileQuery, pathOfQuery } from '../../content/queries.js';
import type { BlockExchange, ContentOptions } from '../../content/storage.js';
import { DaypackError, InputError } from '../../model/errors.js';
import type { Query } from '../../model/query.js';
import type { Cancel } from '../../util/clock.js';
import { Copies } from './copies.js';
import { FileReader } from './file-reader.js';
import { ManifestFinder } from './finder.js';
import { listFiles } from './list-files.js';
import { PathResolver } from './resolver.js';
import { isWhole } from './status.js';
import { Transfers } from './transfers.js';
import type {
  Downloaded,
  DownloadOptions,
  FileHost,
  FileStatus,
  Files,
  ListedFile,
  LocateOptions,
  OpenFile,
  OpenOptions,
} from './types.js';

/** The agent's files: it checks each request, and hands it to the part that does the work. */
export class FileCache implements Files {
  private readonly stopping = new AbortController();
  private readonly downloader: Downloader;
  private readonly copies: Copies;
  private readonly finder: ManifestFinder;
  private readonly resolver: PathResolver;
  private readonly transfers: Transfers;
  private readonly reader: FileReader;
  /** Each ends one request. */
  private readonly running = new Set<() => void>();
  private stopServing: Cancel | undefined;

  constructor(
    private readonly host: FileHost,
    private readonly content: ContentOptions,
  ) {
    const { blocks, exchange, provided } = content;
    const fetch: BlockExchange['fetch'] = async (request) =>
      request.origin === host.network.id
        ? (await provided?.(request.block.id))?.bytes
        : exchange.fetch(request);
    this.downloader = new Downloader(
      { ...content, exchange: { fetch } },
      host.clock,
      (id) => this.copies.ledger.holdersOf(id).length > 0,
    );
    this.copies = new Copies(host, blocks, this.downloader);
    this.finder = new ManifestFinder(host);
    this.resolver = new PathResolver(host, content, this.finder, this.copies, this.downloader);
    this.transfers = new Transfers(host, blocks, this.copies, this.resolver, this.downloader);
    this.reader = new FileReader(host, blocks, this.resolver, this.transfers, this.stopping.signal);
  }

  async start(): Promise<void> {
    const { exchange, provided } = this.content;
    await this.copies.restore();
    this.stopServing = exchange.serve(async (id) => (await provided?.(id)) ?? this.copies.share(id));
  }

  stop(): void {
    this.stopping.abort(new DaypackError('the agent has stopped', { code: 'STOPPED' }));
    for (const end of this.running) end();
    this.stopServing?.();
    this.downloader.stop();
  }

  /** Hears that an entry has left the cache. */
  departed(query: Query): void {
    const path = pathOfQuery(query);
    if (path !== undefined) this.copies.ledger.departed(path, query);
  }

  async list(path = '', { signal }: { readonly signal?: AbortSignal } = {}): Promise<ListedFile[]> {
    this.stopping.signal.throwIfAborted();
    const { host, finder, copies } = this;
    return listFiles({ host, finder, copies, blocks: this.content.blocks }, parsePath(path), signal);
  }

  held(folder: string): Pick<FileStatus, 'path' | 'version'>[] {
    const { blocks } = this.content;
    const copies = this.copies.ledger
      .all()
      .filter((copy) => isWithin(copy.path, folder) && isWhole(copy, copy.path, blocks));
    return copies.map(({ path, manifest }) => ({ path, version: manifest.content.root.id }));
  }

  async inspect(text: string, { verify = false } = {}): Promise<FileStatus | undefined> {
    const path = namedPath(text);
    for (const { tree } of verify ? this.copies.best(path) : [])
      await this.downloader.verify([...tree.index, ...tree.within(path).flatMap((file) => file.blocks)]);
    const view = await this.resolver.held(path, { signal: this.stopping.signal });
    return view && this.transfers.status(view);
  }

  locate(text: string, options: LocateOptions = {}): Promise<FileStatus> {
    return this.request(text, options, false, async (path, checked) =>
      this.transfers.status(await this.resolver.newest(path, checked)),
    );
  }

  download(text: string, options: DownloadOptions = {}): Promise<Downloaded> {
    return this.request(text, options, !options.reason, (path, checked) =>
      this.transfers.download(path, checked),
    );
  }

  open(text: string, options: OpenOptions = {}): Promise<OpenFile> {
    const isUse = !options.reason && !options.preferHeld;
    return this.request(text, options, isUse, (path, checked) =>
      this.reader.open(path, checked, options.signal),
    );
  }

  /** Settles whether the request is private, counts it if it is the owner's, and ends it when the agent stops. */
  private async request<Options extends LocateOptions, Result>(
    text: string,
    options: Options,
    isUse: boolean,
    task: (path: string, options: Options) => Promise<Result>,
  ): Promise<Result> {
    const { host, stopping } = this;
    const path = namedPath(text);
    const query = fileQuery(path);
    stopping.signal.throwIfAborted();
    const use = isUse ? await host.asked(query) : undefined;
    const isPrivate = options.private === true || use?.private === true || host.isPrivate(query);
    if (isPrivate) this.copies.hide(path);
    // `AbortSignal.any` would leave something behind on the agent's own signal for each request.
    const ending = new AbortController();
    const signals = [stopping.signal, ...(options.signal ? [options.signal] : [])];
    const end = (): void => ending.abort(signals.find(({ aborted }) => aborted)?.reason);
    options.signal?.throwIfAborted();
    options.signal?.addEventListener('abort', end, { once: true });
    this.running.add(end);
    try {
      return await task(path, { ...options, private: isPrivate, signal: ending.signal });
    } catch (error) {
      if (isUse) host.missed(query, error, isPrivate);
      throw error;
    } finally {
      this.running.delete(end);
      options.signal?.removeEventListener('abort', end);
    }
  }
}

function namedPath(text: string): string {
  const path = parsePath(text);
  if (path === '') throw new InputError('name a file or a folder; "daypack ls" shows what there is');
  return path;
}
