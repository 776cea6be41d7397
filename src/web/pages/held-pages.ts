import { FileError } from '../../files/content/errors.js';
import type { Files, OpenFile } from '../../files/types.js';
import type { PageRequest } from '../../formats/page-url.js';
import type { Clock } from '../../util/clock.js';
import { type ArchivedResponse, type ArchiveIndex, readArchive } from '../archive/archive.js';
import { PAGES_FOLDER, pageOfPath } from '../archive/page-path.js';
import type { HeldResponse, PageStatus } from './types.js';

/** A packed page that is held whole, with its index read. */
export class HeldPage {
  private readonly byUrl: ReadonlyMap<string, ArchivedResponse>;
  /** The origins of its pages, frames and redirects. */
  readonly sites = new Set<string>();

  constructor(
    readonly request: PageRequest,
    readonly file: OpenFile,
    readonly index: ArchiveIndex,
    private readonly clock: Clock,
  ) {
    this.byUrl = new Map(index.responses.map((response) => [response.url, response]));
    for (const { url, headers } of index.responses) {
      if (url === request.url || /html/i.test(headers['content-type'] ?? ''))
        this.sites.add(url.split('/', 3).join('/'));
    }
  }

  status(): PageStatus {
    const { fetchedAt, staleAt, gaps, remarks } = this.index;
    return {
      ...this.request,
      sizeBytes: this.file.sizeBytes,
      fetchedAt,
      stale: staleAt <= this.clock.now(),
      gaps,
      remarks,
    };
  }

  response(url: string): HeldResponse | undefined {
    const found = this.byUrl.get(url);
    if (!found) return undefined;
    const { offset, ...response } = found;
    const page = this.status();
    const within = (position: number): number => offset + Math.min(Math.max(0, position), response.sizeBytes);
    return {
      ...response,
      stale: page.stale,
      source: 'cache',
      page,
      read: ({ start = 0, end = Infinity } = {}) =>
        this.file.read({ start: within(start), end: within(end) }),
    };
  }
}

/** The pages that are held. Each one's index is read at its first use, and again when its version changes. */
export class HeldPages {
  private readonly opened = new Map<string, Promise<HeldPage | undefined>>();

  constructor(
    private readonly files: Files,
    private readonly clock: Clock,
    private readonly failed: (error: unknown) => void,
  ) {}

  /** With `path`, only that one is read. */
  async all(path?: string): Promise<HeldPage[]> {
    const held = this.files
      .held(PAGES_FOLDER)
      .map((file) => ({ ...file, key: `${file.version} ${file.path}` }));
    const keys = new Set(held.map(({ key }) => key));
    for (const key of this.opened.keys()) if (!keys.has(key)) this.opened.delete(key);
    const pages = held
      .filter((file) => path === undefined || file.path === path)
      .map(
        ({ key, path: each }) =>
          this.opened.get(key) ??
          (this.opened.set(key, this.open(each)).get(key) as Promise<HeldPage | undefined>),
      );
    return (await Promise.all(pages)).filter((page) => page !== undefined);
  }

  /** Of the responses to an address, a good one comes before an error, and then the newest first. */
  async lookup(url: string, site?: string): Promise<HeldResponse | undefined> {
    const pages = (await this.all()).filter(({ sites }) => site === undefined || sites.has(site));
    const responses = pages.flatMap((page) => page.response(url) ?? []);
    return responses.sort(
      (a, b) => Number(a.status >= 400) - Number(b.status >= 400) || b.fetchedAt - a.fetchedAt,
    )[0];
  }

  private async open(path: string): Promise<HeldPage | undefined> {
    const request = pageOfPath(path);
    if (!request) return undefined;
    try {
      const file = await this.files.open(path, { preferHeld: true });
      return new HeldPage(request, file, await readArchive(file), this.clock);
    } catch (error) {
      if (!(error instanceof FileError) || error.code === 'UNREADABLE') this.failed(error);
      return undefined;
    }
  }
}
