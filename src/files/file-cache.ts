import type { Entry } from '../cache/entry.js';
import { InputError, stoppedError } from '../model/errors.js';
import { type Cancel, SECOND_MS } from '../util/clock.js';
import { isMadeOnRequest, parsePath } from './content/paths.js';
import { fileQuery } from './content/queries.js';
import { contentOfHash } from './content/version.js';
import { unlessAborted } from './content/waiting.js';
import { isListing } from './copies/copy.js';
import { verifyCopies } from './copies/verify.js';
import type { FileOptions } from './options.js';
import { FileParts } from './parts.js';
import { Requests } from './transfer/requests.js';
import type {
  BrowsedItem,
  CatalogueFile,
  Downloaded,
  DownloadOptions,
  Edit,
  FileEvents,
  FileHost,
  FileStatus,
  Files,
  ListedFile,
  LocateOptions,
  OpenFile,
  OpenOptions,
  SourceStatus,
  Survey,
} from './types.js';
import { browseFolder, catalogueFileOf, listFiles } from './view/listings.js';
import { writeFile } from './write.js';

/** What is known is shown after this time, however slow the peers are. */
const CHECK_MS = 3 * SECOND_MS;

/** The agent's files: it checks each request, and hands it to the part that does the work. */
export class FileCache implements Files {
  private readonly stopping = new AbortController();
  private readonly parts: FileParts;
  private readonly requests: Requests;
  /** Each ends one request. */
  private readonly running = new Set<() => void>();

  constructor(
    private readonly host: FileHost,
    options: FileOptions,
  ) {
    this.parts = new FileParts(host, options, this.stopping.signal);
    this.requests = new Requests({ ...this.parts, host, stopped: this.stopping.signal });
  }

  start(): Promise<void> {
    return this.parts.start();
  }

  stop(): void {
    this.stopping.abort(stoppedError());
    for (const end of this.running) end();
    this.parts.stop();
  }

  /** Hears that an entry has left the cache. */
  departed(entry: Entry): void {
    this.parts.copies.departed(entry);
  }

  on<Name extends keyof FileEvents>(name: Name, listener: (event: FileEvents[Name]) => void): Cancel {
    return this.parts.events.on(name, listener);
  }

  async list(text = '', { signal }: { readonly signal?: AbortSignal } = {}): Promise<ListedFile[]> {
    return listFiles(this.parts.items, await this.listed(text, signal));
  }

  async refreshNames(): Promise<void> {
    await this.listed('', undefined);
  }

  async browse(text = ''): Promise<BrowsedItem[]> {
    return browseFolder(this.parts.view.summaries, this.parts.items, await this.listed(text, undefined));
  }

  *catalogue(path = ''): Generator<CatalogueFile> {
    const { items } = this.parts;
    for (const item of items.within(path)) {
      const file = catalogueFileOf(item, items);
      if (file) yield file;
    }
  }

  file(path: string): CatalogueFile | undefined {
    const { items } = this.parts;
    return isMadeOnRequest(path) ? undefined : catalogueFileOf(items.at(path), items);
  }

  survey(path: string): Survey {
    return this.parts.view.survey(path);
  }

  sources(): SourceStatus[] {
    return this.parts.sources.list();
  }

  doubts(): string[] {
    return this.parts.view.doubts();
  }

  held(folder: string): Pick<FileStatus, 'path' | 'version'>[] {
    return [...this.parts.copies.byPath.within(folder)].flatMap(({ path, whole }) =>
      whole?.hash && !isListing(path)
        ? { path, version: contentOfHash(whole.hash, whole.sizeBytes).root.id }
        : [],
    );
  }

  pin(ranks: ReadonlyMap<string, number>): void {
    this.parts.copies.entries.pin(ranks);
  }

  async evict(path: string): Promise<number> {
    const { copies, folder } = this.parts;
    let freedBytes = 0;
    for (const copy of [...copies.byPath.within(path)]) {
      const bytes = isListing(copy.path) ? 0 : (copy.whole?.sizeBytes ?? copies.arrivedBytesOf(copy));
      if (copies.drop(copy)) freedBytes += bytes;
    }
    folder?.removeFolder(path);
    await copies.freed();
    this.parts.changes.flush();
    return freedBytes;
  }

  watch(path: string, { private: isPrivate }: { readonly private: boolean }): Cancel {
    return this.parts.manifests.watch(path, isPrivate);
  }

  check(paths: readonly string[], options: Pick<LocateOptions, 'signal' | 'private'> = {}): Promise<void> {
    const { sources, folder, outbox } = this.parts;
    return this.run(options, async (checked) => {
      if (paths.length === 0) return sources.look([], checked);
      await unlessAborted(Promise.resolve(folder?.finder.scanner.look(paths)), checked.signal);
      await sources.look(paths, checked);
      await sources.lookUp(paths, {
        ...checked,
        timeoutMs: CHECK_MS,
        reason: { kind: 'needs', text: 'a check' },
      });
      outbox.wake();
    });
  }

  async inspect(text: string, { verify = false } = {}): Promise<FileStatus | undefined> {
    const path = namedPath(text);
    const { view, items } = this.parts;
    if (verify) await verifyCopies(this.parts.copies, this.parts.blocks, path);
    const item = items.at(path);
    if (item && !item.row.isFolder) {
      if (items.isLocal(item)) await this.parts.sources.prepare([path], {});
      const now = items.at(path);
      const version = now && (items.heldOf(now) ?? (now.copy?.isDeleted ? undefined : now.copy?.partial));
      return version && view.status(path, version);
    }
    const status = view.status(path);
    return status && (status.whole || view.summaries.of(path).heldWeightBytes > 0) ? status : undefined;
  }

  locate(text: string, options: LocateOptions = {}): Promise<FileStatus> {
    return this.request(text, options, false, (path, checked) => this.requests.locate(path, checked));
  }

  download(text: string, options: DownloadOptions = {}): Promise<Downloaded> {
    return this.request(text, options, !options.reason, (path, checked) =>
      this.requests.download(path, checked),
    );
  }

  open(text: string, options: OpenOptions = {}): Promise<OpenFile> {
    const isUse = !options.reason && !options.preferHeld;
    return this.request(text, options, isUse, (path, checked) =>
      this.requests.open(path, checked, options.signal),
    );
  }

  fetch(paths: readonly string[], options: DownloadOptions): Promise<{ readonly fetchedBytes: number }> {
    if (options.private) for (const path of paths) this.hide(path);
    return this.run(options, async (checked) => ({
      fetchedBytes: await this.requests.fetch(paths, checked),
    }));
  }

  edits(): Edit[] {
    const unsent = this.parts.outbox.list();
    const paths = new Set(unsent.map(({ path }) => path));
    const isNews = ({ path, copy, previous }: Edit): boolean =>
      !paths.has(path) || copy !== null || previous !== null;
    return [...unsent, ...this.parts.log.list().filter(isNews)];
  }

  async write(
    text: string,
    content: Uint8Array | AsyncIterable<Uint8Array>,
    { signal }: { readonly signal?: AbortSignal } = {},
  ): Promise<Edit> {
    return this.run({ signal }, (checked) => writeFile(this.parts, namedPath(text), content, checked.signal));
  }

  /** Brings the names under a path up to date, as far as that can be done soon, and gives the path. */
  private listed(text: string, signal: AbortSignal | undefined): Promise<string> {
    const path = parsePath(text);
    return this.run({ signal }, async (checked) => {
      await this.parts.sources.refreshNames(path, { ...checked, timeoutMs: CHECK_MS });
      return path;
    });
  }

  private hide(path: string): void {
    this.parts.copies.hide(path);
    this.parts.uses.hide(path);
  }

  /** Settles whether the request is private, and counts it if it is the owner's. */
  private async request<Options extends LocateOptions, Result>(
    text: string,
    options: Options,
    isUse: boolean,
    task: (path: string, options: Options) => Promise<Result>,
  ): Promise<Result> {
    const { host } = this;
    const path = namedPath(text);
    const query = fileQuery(path);
    this.stopping.signal.throwIfAborted();
    const use = isUse ? await host.asked(query) : undefined;
    const isPrivate = options.private === true || use?.private === true || host.isPrivate(query);
    if (isPrivate) this.hide(path);
    try {
      return await this.run({ ...options, private: isPrivate }, (checked) => task(path, checked));
    } catch (error) {
      if (isUse) host.missed(query, error, isPrivate);
      throw error;
    } finally {
      if (isUse && !this.stopping.signal.aborted) this.parts.used(path, host.clock.now(), isPrivate);
    }
  }

  /** Runs a task that ends when its caller aborts it or the agent stops. */
  private async run<Options extends { readonly signal?: AbortSignal }, Result>(
    options: Options,
    task: (options: Options & { readonly signal: AbortSignal }) => Promise<Result>,
  ): Promise<Result> {
    // `AbortSignal.any` would leave something behind on the agent's own signal for each request.
    const ending = new AbortController();
    const signals = [this.stopping.signal, ...(options.signal ? [options.signal] : [])];
    const end = (): void => ending.abort(signals.find(({ aborted }) => aborted)?.reason);
    for (const signal of signals) signal.throwIfAborted();
    options.signal?.addEventListener('abort', end, { once: true });
    this.running.add(end);
    try {
      return await task({ ...options, signal: ending.signal });
    } finally {
      this.running.delete(end);
      options.signal?.removeEventListener('abort', end);
      if (!this.stopping.signal.aborted) this.parts.changes.flush();
    }
  }
}

function namedPath(text: string): string {
  const path = parsePath(text);
  if (path === '') throw new InputError('name a file or a folder; list the files to see what there is');
  return path;
}
