import { type PageRequest, plainUrl } from '../../formats/page-url.js';
import { DaypackError, LimitError, messageOf } from '../../model/errors.js';
import { freshUntil } from '../../provider/http/freshness.js';
import { sleep } from '../../util/sleep.js';
import type { Capture } from '../archive/archive.js';
import { PAGE_LIMITS } from '../archive/limits.js';
import type { Reference, Role } from '../syntax/references.js';
import type { Scanned } from '../syntax/scan.js';
import type { ScriptFindings } from '../syntax/script.js';
import { scriptReferences } from '../syntax/script-references.js';
import { detourOf, isLoginForm, NEEDS_LOGIN } from './barriers.js';
import { Omissions } from './omissions.js';
import { failureOf, scriptGapOf } from './readiness.js';
import { type FetchedResponse, type FetcherOptions, ResponseFetcher } from './response-fetcher.js';
import { fetchRobots, type Robots } from './robots.js';

/** Pages that are worked on at once. It bounds memory; the client bounds the requests to each host. */
const PAGES_AT_ONCE = 6;
const PARTS_AT_ONCE = 6;

type Fetch = (url: string) => Promise<FetchedResponse>;

/** Fetches one page with all that it takes to show it, then the pages that it links to, nearest first. */
export class Crawl {
  private readonly fetcher: ResponseFetcher;
  private readonly requests = new Map<string, Promise<FetchedResponse>>();
  private readonly responses = new Map<string, FetchedResponse>();
  private readonly visitedParts = new Map<string, Set<string>>();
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
    const landing = await this.landingOf(page);
    const failure = detourOf(url, landing) ?? failureOf(landing);
    if (failure) throw new DaypackError(failure);
    // A page with a small login form may be just what was wanted, but it must not replace a copy that had none.
    if (isLoginForm(landing) && (await this.earlier({ url, role: 'document' })))
      throw new DaypackError(`it ${NEEDS_LOGIN}`);
    await this.fetchParts(page, 0);
    const ownGaps = [
      isLoginForm(landing) ? `it ${NEEDS_LOGIN}` : undefined,
      scriptGapOf(landing, this.scripts, (each) => this.responses.has(each)),
    ].filter((gap) => gap !== undefined);
    await this.followLinks(new URL(landing.url).origin);
    this.options.signal.throwIfAborted();

    const { fetchedAt, headers } = page;
    const statesLifetime =
      freshUntil({ headers, requestedAt: 0, receivedAt: 0 }, 'private', Infinity) < Infinity;
    return {
      fetchedAt,
      staleAt: statesLifetime ? page.freshUntil : fetchedAt + defaultTtlMs,
      gaps: [...ownGaps, ...this.gaps.sentences('could not get')],
      remarks: this.remarks.sentences('left out'),
      responses: Array.from(this.responses.values(), ({ scanned: _, isUnsearched: __, ...kept }) => kept),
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
  private async fetchParts(
    response: FetchedResponse,
    nesting: number,
    page = response.scanned,
  ): Promise<void> {
    const { url, scanned, isUnsearched } = response;
    if (isUnsearched) this.gaps.add(`the parts of ${url}`, 'it is too large to be searched for them');
    if (!scanned || !page) return;
    const parts: Reference[] = [];
    for (const reference of [...scanned.references, ...scriptReferences(scanned, page)]) {
      if (reference.role === 'link') this.links.add(reference.url);
      else if (this.isFirstVisit(reference, page)) parts.push(reference);
    }
    await this.inTurns(parts, PARTS_AT_ONCE, async (reference) => {
      if (nesting >= PAGE_LIMITS.nesting) return this.gaps.add(reference.url, 'it is nested too deeply');
      const part = await this.attempt(reference);
      if (!part || reference.role === 'asset') return;
      if (reference.role === 'document') return this.fetchParts(part, nesting + 1);
      // Some sites send a page in place of a missing file, and a browser loads nothing more for that.
      if (part.scanned?.html) return;
      this.scripts.push(...(part.scanned?.scripts ?? []));
      await this.fetchParts(part, nesting + 1, page);
    });
  }

  /** A module may import other files under another page's import map, so it is gone through once for each map. */
  private isFirstVisit({ role, url }: Reference, { importMaps = [] }: Scanned): boolean {
    const maps = role === 'script' && importMaps.length > 0 ? JSON.stringify(importMaps) : '';
    const visited = this.visitedParts.get(maps) ?? new Set<string>();
    this.visitedParts.set(maps, visited);
    return visited.size < visited.add(`${role} ${url}`).size;
  }

  /** Gives a good response, from an earlier packing if the site gives none now, or else notes why there is none. */
  private async attempt(
    reference: Reference,
    mayVisit?: (url: string) => boolean,
  ): Promise<FetchedResponse | undefined> {
    const { url, role } = reference;
    // What is locked need not be there for the page to show, if it is only linked to or only guessed at.
    let omissions = role === 'link' || role === 'guess' ? this.remarks : this.gaps;
    let cause: string | undefined;
    try {
      const response = await this.follow(url, role, mayVisit);
      if (!response || (role === 'guess' && response.status >= 300)) return undefined;
      const isLocked = response.status === 401 || response.status === 403;
      const landing = role === 'link' || role === 'document' ? await this.landingOf(response) : response;
      cause = isLocked ? `it ${NEEDS_LOGIN}` : detourOf(url, landing);
      if (cause === undefined && response.status < 300) return response;
      if (cause === undefined)
        return void this.remarks.add(url, `it is broken on the site too (status ${response.status})`);
    } catch (error) {
      this.options.signal.throwIfAborted();
      if (error instanceof LimitError) return void this.gaps.add(url, error.message);
      [cause, omissions] = [messageOf(error), this.gaps];
    }
    const earlier = await this.earlier(reference);
    if (earlier) this.remarks.add(`a newer ${url}`, cause);
    else omissions.add(url, cause);
    return earlier;
  }

  /** Takes the copy from an earlier packing, with the redirects that led to it, if that was a good one. */
  private async earlier({ url, role }: Reference): Promise<FetchedResponse | undefined> {
    const hops: FetchedResponse[] = [];
    const reuse: Fetch = async (each) => {
      const hop = await this.fetcher.earlier(each, role);
      hops.push(hop);
      return hop;
    };
    const response = await this.follow(url, role, undefined, reuse).catch(() => undefined);
    if (!response || response.status >= 300 || isLoginForm(response) || detourOf(url, response))
      return undefined;
    for (const hop of hops) this.responses.set(hop.url, hop);
    return response;
  }

  /** The page that the reader ends on, past any that only send the browser on. */
  private async landingOf(first: FetchedResponse): Promise<FetchedResponse> {
    const passed = new Set<string>();
    let page = first;
    while (page.scanned?.forward && !passed.has(page.url) && passed.size < PAGE_LIMITS.redirects) {
      passed.add(page.url);
      page = (await this.follow(page.scanned.forward, 'document')) as FetchedResponse;
    }
    return page;
  }

  /** The response at the end of the redirects, each of which is kept; undefined if one leads where it may not go. */
  private async follow(
    start: string,
    role: Role,
    mayVisit?: (url: string) => boolean,
    fetch: Fetch = (url) => this.fetchOnce(url, role),
  ): Promise<FetchedResponse | undefined> {
    for (let url = start, hops = 0; hops <= PAGE_LIMITS.redirects; hops++) {
      const response = await fetch(url);
      const { status, headers } = response;
      if (status < 300 || status >= 400 || headers.location === undefined) return response;
      url = plainUrl(new URL(headers.location));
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
