import { FileError } from '../../files/content/errors.js';
import { fileQuery } from '../../files/content/queries.js';
import { within } from '../../files/content/waiting.js';
import type { Downloaded, DownloadOptions, FileHost, Files } from '../../files/types.js';
import { checkPageDepth, type PageRequest, parsePageUrl, plainUrl } from '../../formats/page-url.js';
import type { Query } from '../../model/query.js';
import { ASKED } from '../../model/reason.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { type Clock, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import { PAGE_LIMITS } from '../archive/limits.js';
import { pagePath } from '../archive/page-path.js';
import { HeldPages } from './held-pages.js';
import type { HeldResponse, PageOptions, PageStatus, Pages } from './types.js';

/** How long a page that is held waits for a newer one. A dying link must not keep it shut. */
const REVALIDATE_MS = 3 * SECOND_MS;
/** Reading through a site does not have all of it checked again at each click. */
const SITE_REVALIDATE_INTERVAL_MS = 10 * MINUTE_MS;
const MAX_REMEMBERED_SITES = 100;

export const NO_GATEWAY =
  'no gateway is in reach; on this or a paired device with an uplink, start a gateway';

/** What the pages need of the agent. */
export interface PageHost extends Pick<FileHost, 'clock' | 'asked' | 'failed'> {
  /** Whether this node or a peer in reach may answer the query. */
  canReach(query: Query): boolean;
}

/** The agent's web pages. Each is a file, so `Files` fetches, keeps and counts them; this class looks inside. */
export class PageCache implements Pages {
  readonly clock: Clock;
  readonly held: HeldPages;
  private readonly revalidatedAt = new BoundedMap<string, number>(MAX_REMEMBERED_SITES);

  constructor(
    private readonly host: PageHost,
    readonly files: Files,
  ) {
    this.clock = host.clock;
    this.held = new HeldPages(files, host.clock, host.failed);
  }

  async lookup(url: string, { site }: { readonly site?: string } = {}): Promise<HeldResponse | undefined> {
    return URL.canParse(url) ? this.held.lookup(plainUrl(new URL(url)), site) : undefined;
  }

  async open(text: string, options: DownloadOptions = {}): Promise<HeldResponse> {
    const held = await this.follow(text);
    if (held && held.status < 400) return this.revalidate(text, held, options);
    const request = { url: parsePageUrl(text), depth: 0 };
    try {
      const { source } = await this.fetch(request, options);
      const response = await this.follow(request.url);
      if (response) return { ...response, source };
      throw new FileError('UNREADABLE', `${request.url} was fetched but cannot be read; see the status`);
    } catch (error) {
      if (held && error instanceof FileError) return held;
      throw error;
    }
  }

  async download(url: string, { depth = 0, ...options }: PageOptions = {}): Promise<PageStatus> {
    const request = { url: parsePageUrl(url), depth: checkPageDepth(depth) };
    await this.fetch(request, options);
    const [page] = await this.held.all(pagePath(request));
    if (page) return page.status();
    throw new FileError('UNREADABLE', `${request.url} was fetched but cannot be read; see the status`);
  }

  async list(): Promise<PageStatus[]> {
    return (await this.held.all()).map((page) => page.status());
  }

  canReach(request: PageRequest): boolean {
    const query = fileQuery(pagePath(request));
    return this.host.canReach(query);
  }

  /** Downloads the page's file. An error speaks of its address, since its path means nothing to the owner. */
  async fetch(request: PageRequest, options: DownloadOptions): Promise<Downloaded> {
    const path = pagePath(request);
    try {
      return await this.files.download(path, options);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      const isAlone = error.code === 'UNREACHABLE' && !this.canReach(request);
      const message = isAlone
        ? `${request.url} is not packed, and ${NO_GATEWAY} for ${new URL(request.url).origin}`
        : error.message.replaceAll(path, request.url);
      throw new FileError(error.code, message, error.weightBytes);
    }
  }

  /** Counts the use of a held page, and gives a newer one if its site wants to be asked and answers soon. */
  private async revalidate(url: string, held: HeldResponse, options: DownloadOptions): Promise<HeldResponse> {
    const { clock } = this;
    const { page } = held;
    const path = pagePath(page);
    const use = await this.host.asked(fileQuery(path));
    const now = clock.now();
    const isRecent =
      page.depth > 0 && now - (this.revalidatedAt.get(path) ?? held.fetchedAt) < SITE_REVALIDATE_INTERVAL_MS;
    const isPrivate = use.private || options.private === true;
    // Opening it so makes the copy private from now on.
    if (isPrivate) await this.files.open(path, { preferHeld: true, private: true });
    if (held.freshUntil > now || isRecent || !this.canReach(page)) return held;
    this.revalidatedAt.set(path, now);
    // It goes on in the background if it is slow.
    const fetching = this.fetch(page, { reason: ASKED, private: isPrivate }).catch(() => undefined);
    const fetched = (await within(clock, REVALIDATE_MS, fetching)) ? await fetching : undefined;
    const newer = (await this.follow(url)) ?? held;
    return fetched && newer.version !== held.version ? { ...newer, source: fetched.source } : newer;
  }

  /** The held response at the end of the redirects; undefined if any of them is not held. */
  private async follow(url: string): Promise<HeldResponse | undefined> {
    let response = await this.lookup(url);
    for (
      let hops = 0;
      response && response.status >= 300 && response.status < 400 && response.headers.location;
      hops++
    )
      response = hops < PAGE_LIMITS.redirects ? await this.lookup(response.headers.location) : undefined;
    return response;
  }
}
