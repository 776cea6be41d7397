// A packed page is one file, an archive of responses, so that routing, audiences, transfers, eviction and habits
// treat it like any other. Its path says what was asked for: `web:/1 https:∕∕example.org∕manual`.
import { isMadeOnRequest, MADE_ON_REQUEST } from '../../files/content/paths.js';
import { MAX_PAGE_DEPTH, type PageRequest, parsePageUrl } from '../../formats/page-url.js';

export const PAGES_FOLDER = MADE_ON_REQUEST;
export const isPagePath = isMadeOnRequest;
// Look-alikes stand in for the marks that would part the path. An address is all ASCII, so it has none of its own.
const SLASH = '\u2215';
const BACKSLASH = '\u2216';

export function pagePath({ url, depth }: PageRequest): string {
  return `${PAGES_FOLDER}/${depth} ${url.replaceAll('/', SLASH).replaceAll('\\', BACKSLASH)}`;
}

/** Undefined unless `pagePath` gives just this path. */
export function pageOfPath(path: string): PageRequest | undefined {
  const [, depth, address] = isPagePath(path) ? (/\/(\d+) (.*)/.exec(path) ?? []) : [];
  if (address === undefined || Number(depth) > MAX_PAGE_DEPTH) return undefined;
  try {
    const page = {
      url: parsePageUrl(address.replaceAll(SLASH, '/').replaceAll(BACKSLASH, '\\')),
      depth: Number(depth),
    };
    return pagePath(page) === path ? page : undefined;
  } catch {
    return undefined;
  }
}
