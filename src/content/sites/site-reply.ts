import { decodeAs, type Role, resolveUrl } from '../../formats/web/references.js';
import { charsetOf, type Syntax, syntaxOf } from '../../formats/web/scan.js';
import { DaypackError } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import { concatBytes } from '../../util/bytes.js';
import { FileError } from '../errors.js';
import { type HeaderOf, rangedReply } from '../http/range.js';
import type { ToLocalUrl } from './addresses.js';
import { LinkMapper } from './link-mapper.js';
import { ageBadge, type NoticeText, noticePage } from './notices.js';
import { rewriteHtml } from './rewrite-html.js';

/** A larger page, style or script is sent as it is. */
const MAX_REWRITTEN_BYTES = 16 * MiB;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const WITHOUT_BODY = new Set([204, 205, 304]);
const DOCUMENT_DESTINATIONS = new Set(['document', 'iframe', 'frame', 'embed', 'object']);
const HTML = 'text/html; charset=utf-8';

/** What opening needs of a packed response. */
interface PackedResponse {
  readonly url: string;
  readonly status: number;
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly sizeBytes: number;
  readonly version: string;
  readonly fetchedAt: number;
  readonly stale: boolean;
  readonly page: { readonly gaps: readonly string[] };
  read(range?: { readonly start?: number; readonly end?: number }): AsyncIterable<Uint8Array>;
}

/** What it needs of the agent's pages. */
export interface PackedPages {
  lookup(url: string, options?: { readonly site?: string }): Promise<PackedResponse | undefined>;
  open(url: string, options?: { readonly signal?: AbortSignal }): Promise<PackedResponse>;
}

/** A browser's request for the copy of a web address. */
export interface SiteRequest {
  readonly url: string;
  readonly method: string;
  /** As in the Fetch standard: `document`, `iframe`, `style`, `image` and so on. */
  readonly destination: string;
  /** Whether the owner went there. Only then is a page that is not held fetched or remembered. */
  readonly isByOwner: boolean;
  /** If given, only what was packed with a page of this origin may answer. */
  readonly site?: string;
  /** Whether the page must not open another window. */
  readonly staysInPlace?: boolean;
  readonly headerOf: HeaderOf;
  readonly toLocalUrl: ToLocalUrl;
  readonly now: number;
  readonly signal?: AbortSignal;
}

export interface SiteReply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string | AsyncIterable<Uint8Array>;
}

export function isDocument(destination: string): boolean {
  return DOCUMENT_DESTINATIONS.has(destination);
}

export function redirectTo(location: string): SiteReply {
  // Never permanent: a browser would remember it for longer than the copy lasts.
  return { status: 302, headers: { location } };
}

export function noticeReply(status: number, notice: NoticeText): SiteReply {
  return { status, headers: { 'content-type': HTML }, body: noticePage(notice) };
}

/** Answers from the packed pages. The caller adds the headers that confine the page. */
export async function replyFromPages(pages: PackedPages, request: SiteRequest): Promise<SiteReply> {
  const { url, method, destination, isByOwner, site, toLocalUrl, signal } = request;
  const use = isDocument(destination) ? 'document' : 'resource';
  if (method !== 'GET' && method !== 'HEAD') {
    return noticeReply(405, {
      title: 'This needs the real site',
      paragraphs: ['A packed page can be read, but it cannot send anything.'],
    });
  }
  let response = await pages.lookup(url, { site });
  if (isByOwner && !(response && REDIRECTS.has(response.status))) {
    try {
      response = await pages.open(url, { signal });
    } catch (error) {
      if (!(error instanceof DaypackError)) throw error;
      if (!response) return notPacked(request, error);
    }
  }
  if (!response) return use === 'document' ? notPacked(request) : { status: 404, headers: {} };
  if (response.url !== url) return redirectTo(toLocalUrl(response.url, use));
  const location = REDIRECTS.has(response.status) && resolveUrl(response.headers.location ?? '', url);
  return location ? redirectTo(toLocalUrl(location, use)) : contentOf(response, request);
}

export function notPacked(
  { url, toLocalUrl }: Pick<SiteRequest, 'url' | 'toLocalUrl'>,
  error?: Error,
): SiteReply {
  const isRemembered = error instanceof FileError && error.code === 'UNREACHABLE';
  const remembered =
    'Daypack has noted it, and will fetch it when a gateway that may get it is next in reach.';
  return noticeReply(404, {
    title: 'This page is not packed',
    paragraphs: [url, ...(error ? [isRemembered ? remembered : error.message] : [])],
    links: [
      {
        text: error ? 'Try again' : 'Fetch it now, or at the next contact',
        href: toLocalUrl(url, 'document'),
      },
      { text: 'Open it on the web', href: url, isExternal: true },
    ],
  });
}

async function contentOf(response: PackedResponse, request: SiteRequest): Promise<SiteReply> {
  const { status, sizeBytes, fetchedAt } = response;
  const { 'content-type': type, 'content-disposition': disposition } = response.headers;
  const headers = {
    ...(type && { 'content-type': type }),
    ...(disposition && { 'content-disposition': disposition }),
    'daypack-stale': String(response.stale),
    'daypack-checked': new Date(fetchedAt).toUTCString(),
  };
  if (WITHOUT_BODY.has(status)) return { status, headers };
  const isRewritten = sizeBytes <= MAX_REWRITTEN_BYTES && !/^\s*attachment/i.test(disposition ?? '');
  const syntax = isRewritten ? syntaxToRewrite(type, request.destination) : undefined;
  const rewritten = syntax && (await rewrite(response, syntax, request));
  if (rewritten !== undefined) {
    const bareType =
      type?.split(';')[0] ??
      { html: 'text/html', css: 'text/css', script: 'text/javascript' }[syntax as Syntax];
    return { status, headers: { ...headers, 'content-type': `${bareType}; charset=utf-8` }, body: rewritten };
  }
  if (status !== 200) return { status, headers, body: response.read() };
  const { range, ...ranged } = rangedReply(response, request.headerOf);
  return {
    status: ranged.status,
    headers: { ...headers, ...ranged.headers },
    body: range && response.read(range),
  };
}

/** What a script fetches is data, and stays as it is. */
function syntaxToRewrite(type: string | undefined, destination: string): Syntax | undefined {
  const role: Role = destination === 'style' || destination === 'script' ? destination : 'document';
  const syntax = syntaxOf(type, role);
  return syntax === (isDocument(destination) ? 'html' : { style: 'css', script: 'script' }[destination])
    ? syntax
    : undefined;
}

/** Undefined for a script that needs no change, which then keeps its own bytes and character set. */
async function rewrite(
  response: PackedResponse,
  syntax: Syntax,
  request: SiteRequest,
): Promise<string | undefined> {
  const { url, toLocalUrl, destination, now, staysInPlace } = request;
  const type = response.headers['content-type'];
  const chunks: Uint8Array[] = [];
  for await (const chunk of response.read()) chunks.push(chunk);
  const bytes = concatBytes(chunks);
  const charset = charsetOf(type, bytes, syntax);
  const text = decodeAs(charset, bytes);
  if (syntax !== 'html') {
    const mapper = new LinkMapper(url, toLocalUrl(url, 'resource'), toLocalUrl);
    if (syntax === 'css') return mapper.css(text);
    const script = mapper.script(text);
    return script === text ? undefined : script;
  }
  const hasBadge = destination === 'document' && !/xml/i.test(type ?? '');
  const footer = hasBadge
    ? ageBadge({ url, fetchedAt: response.fetchedAt, now, gaps: response.page.gaps })
    : undefined;
  return rewriteHtml(text, new LinkMapper(url, toLocalUrl(url, 'document'), toLocalUrl, charset), {
    charset,
    staysInPlace,
    footer,
  });
}
