import { formatBytes } from '../../formats/units.js';
import { DaypackError, LimitError } from '../../model/errors.js';
import { nextLink } from './response.js';
import { type HttpUpstream, MAX_REPLY_BYTES, type StoredResponse } from './upstream.js';

export const MAX_PAGES = 100;

/** Every page of a reply, by `Link: rel="next"`, or none if there is nothing at the URL. Never just some. */
export async function getPages(upstream: HttpUpstream, firstUrl: string): Promise<StoredResponse[]> {
  const pages: StoredResponse[] = [];
  let bytes = 0;
  for (let url: string | undefined = firstUrl; url !== undefined; ) {
    if (pages.length === MAX_PAGES) throw new LimitError(`its reply is over the limit of ${MAX_PAGES} pages`);
    if (pages.some((page) => page.url === url)) throw new DaypackError('its pages lead in a circle');
    const page = await upstream.get(url);
    if (!page && pages.length === 0) break;
    if (!page) {
      // The pages so far may be from before the list grew shorter.
      for (const earlier of pages) upstream.forget(earlier.url);
      throw new DaypackError(`page ${pages.length + 1} of its reply is missing`);
    }
    pages.push(page);
    bytes += page.body.length;
    if (bytes > MAX_REPLY_BYTES)
      throw new LimitError(`its pages are over the limit of ${formatBytes(MAX_REPLY_BYTES)}`);
    url = nextUrl(page);
  }
  return pages;
}

function nextUrl({ url, headers }: StoredResponse): string | undefined {
  const link = nextLink(headers);
  if (link === undefined) return undefined;
  const next = URL.canParse(link, url) ? new URL(link, url) : undefined;
  // The source's headers may hold a key, which must not go to another host.
  if (next?.origin !== new URL(url).origin || next.username || next.password)
    throw new DaypackError('its next page is at another scheme, host or port, which is not followed');
  return next.href;
}
