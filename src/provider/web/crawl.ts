import type { PageRequest } from '../../formats/page-url.js';
import type { Reference, Role } from '../../formats/web/references.js';
import type { ScriptFindings } from '../../formats/web/script.js';
import { DaypackError, LimitError, messageOf } from '../../model/errors.js';
import { sleep } from '../../util/sleep.js';
import { freshUntil } from '../http/freshness.js';
import type { Capture } from './archive.js';
import { PAGE_LIMITS } from './limits.js';
import { Omissions } from './omissions.js';
import { failureOf, isLoginForm, NEEDS_LOGIN, scriptGapOf } from './readiness.js';
import { type FetchedResponse, type FetcherOptions, ResponseFetcher } from './response-fetcher.js';
import { fetchRobots, type Robots } from './robots.js';

/** Pages that are worked on at once. It bounds memory; the client bounds the requests to each host. */
const PAGES_AT_ONCE = 6;
const PARTS_AT_ONCE = 6;

/** Fetches one page with all that it takes to show it, then the pages that it links to, nearest first. */
export class Crawl {
  private readonly fetcher: ResponseFetcher;
  private readonly requests = new Map<string, Promise<FetchedResponse>>();
  private readonly responses = new Map<string, FetchedResponse>();
  private readonly visitedParts = new Set<string>();
  private readonly gaps = new Omissions();
  private readonly remarks = new Omissions();
  private readonly scripts: ScriptFindings[] = [];
  /** The addresses that the pages of the present level link to. */
  private links = new Set<string>();

  constructor(
    private readonly request: PageRequest,
    private readonly options: FetcherOptions,
  ) {
    this.fetcher = new ResponseFetcher(options);
  }

  /** Grows for as long as the crawl gets on. */
  get doneBytes(): number {
    return this.fetcher.doneBytes + this.requests.size;
  }

  /** Rejects if the page itself cannot be had. `defaultTtlMs` is the lifetime of one that states none. */
  async run(defaultTtlMs: number): Promise<Capture> {
    const { url } = this.request;
    const page = (await this.follow(url, 'document')) as FetchedResponse;
    const unconfirmed = [...this.responses.values()].find((each) => each.unconfirmed)?.unconfirmed;
    if (unconfirmed) throw unconfirmed;
    const failure = failureOf(url, page);
    if (failure) throw new DaypackError(failure);
    await this.fetchParts(page, 0);
    const ownGaps = [
      isLoginForm(page) ? `it ${NEEDS_LOGIN}` : undefined,
      scriptGapOf(page, this.scripts, (each) => this.responses.has(each)),
    ].filter((gap) => gap !== undefined);
    await this.followLinks(new URL(page.url).origin);
    this.options.signal.throwIfAborted();

    const { fetchedAt, headers } = page;
    const statesLifetime =
      freshUntil({ headers, requestedAt: 0, receivedAt: 0 }, 'private', Infinity) < Infinity;
    return {
      fetchedAt,
      staleAt: statesLifetime ? page.freshUntil : fetchedAt + defaultTtlMs,
      gaps: [...ownGaps, ...this.gaps.sentences('could not get')],
      remarks: this.remarks.sentences('left out'),
      responses: Array.from(
        this.responses.values(),
        ({ scanned: _, isUnsearched: __, unconfirmed: ___, ...kept }) => kept,
      ),
    };
  }

  private async followLinks(origin: string): Promise<void> {
    const { client, clock, signal } = this.options;
    const seen = new Set(this.responses.keys());
    const isHere = (url: string): boolean => url.startsWith(`${origin}/`);
    let robots: Robots | undefined;
    let pages = 1;
    for (let depth = 1; depth <= this.request.depth; depth++) {
      const level = [...this.links].filter((url) => isHere(url) && !seen.has(url));
      if (level.length === 0) return;
      this.links = new Set();
      for (const url of level) seen.add(url);
      try {
        robots ??= await fetchRobots(origin, client, signal);
      } catch (error) {
        return this.gaps.add(`${origin}/robots.txt`, `${messageOf(error)}, so no links were followed`);
      }
      const { allows, delayMs } = robots;
      const mayVisit = (url: string): boolean => {
        if (isHere(url) && !allows(url)) this.remarks.add(url, "the site's robots.txt forbids it");
        return isHere(url) && allows(url);
      };
      const allowed = level.filter(mayVisit);
      for (const url of allowed.splice(PAGE_LIMITS.pages - pages))
        this.gaps.add(url, `it is past the limit of ${PAGE_LIMITS.pages} pages; lower the depth`);
      pages += allowed.length;
      await this.inTurns(allowed, delayMs > 0 ? 1 : PAGES_AT_ONCE, async (url) => {
        if (delayMs > 0) await sleep(clock, delayMs, signal);
        const page = await this.attempt({ url, role: 'link' }, mayVisit);
        if (page) await this.fetchParts(page, 0);
      });
    }
  }

  /** Fetches the styles, scripts, images, fonts and frames that a response names, and theirs in turn. */
  private async fetchParts({ url, scanned, isUnsearched }: FetchedResponse, nesting: number): Promise<void> {
    if (isUnsearched) this.gaps.add(`the parts of ${url}`, 'it is too large to be searched for them');
    const parts: Reference[] = [];
    for (const reference of scanned?.references ?? []) {
      const { visitedParts } = this;
      if (reference.role === 'link') this.links.add(reference.url);
      else if (visitedParts.size < visitedParts.add(`${reference.role} ${reference.url}`).size)
        parts.push(reference);
    }
    await this.inTurns(parts, PARTS_AT_ONCE, async (reference) => {
      if (nesting >= PAGE_LIMITS.nesting) return this.gaps.add(reference.url, 'it is nested too deeply');
      const part = await this.attempt(reference);
      if (part?.scanned?.script) this.scripts.push(part.scanned.script);
      // An image loads nothing more, and nor does the HTML that some sites send in place of a missing file.
      const isMarkup = part?.scanned?.html !== undefined;
      if (part && reference.role !== 'asset' && (!isMarkup || reference.role === 'document'))
        await this.fetchParts(part, nesting + 1);
    });
  }

  /** Notes why an address could not be had, and gives its response only if it is a good one. */
  private async attempt(
    { url, role }: Reference,
    mayVisit?: (url: string) => boolean,
  ): Promise<FetchedResponse | undefined> {
    try {
      const response = await this.follow(url, role, mayVisit);
      if (response?.unconfirmed) this.remarks.add(`a newer ${url}`, messageOf(response.unconfirmed));
      if (!response || response.status < 300) return response;
      const isLocked = response.status === 401 || response.status === 403;
      if (isLocked) (role === 'link' ? this.remarks : this.gaps).add(url, `it ${NEEDS_LOGIN}`);
      else this.remarks.add(url, `it is broken on the site too (status ${response.status})`);
    } catch (error) {
      this.options.signal.throwIfAborted();
      this.gaps.add(url, messageOf(error));
    }
    return undefined;
  }

  /** The response at the end of the redirects, each of which is kept; undefined if one leads where it may not go. */
  private async follow(
    start: string,
    role: Role,
    mayVisit?: (url: string) => boolean,
  ): Promise<FetchedResponse | undefined> {
    for (let url = start, hops = 0; hops <= PAGE_LIMITS.redirects; hops++) {
      const response = await this.fetchOnce(url, role);
      const { status, headers } = response;
      if (status < 300 || status >= 400 || headers.location === undefined) return response;
      url = headers.location;
      if (mayVisit?.(url) === false) return undefined;
    }
    throw new LimitError(
      `it redirects over ${PAGE_LIMITS.redirects} times, as a site does that needs cookies`,
    );
  }

  private fetchOnce(url: string, role: Role): Promise<FetchedResponse> {
    const known = this.requests.get(url);
    if (known) return known;
    if (this.requests.size >= PAGE_LIMITS.responses)
      throw new LimitError(`it is past the limit of ${PAGE_LIMITS.responses} files; lower the depth`);
    const request = this.fetcher.fetch(url, role).then((response) => {
      this.responses.set(url, response);
      return response;
    });
    this.requests.set(url, request);
    return request;
  }

  /** Runs the tasks in order, a few at a time. It ends only when none is running, even if one has failed. */
  private async inTurns<T>(
    items: readonly T[],
    atOnce: number,
    task: (item: T) => Promise<void>,
  ): Promise<void> {
    const queue = items.values();
    const worker = async (): Promise<void> => {
      for (const item of queue) await task(item);
    };
    const outcomes = await Promise.allSettled(items.slice(0, atOnce).map(worker));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }
}
