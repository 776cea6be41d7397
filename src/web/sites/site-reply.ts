import { FileError } from '../../files/content/errors.js';
import { type HeaderOf, rangedReply } from '../../files/http/range.js';
import { DaypackError } from '../../model/errors.js';
import { KiB, MiB } from '../../model/limits.js';
import type { HeaderFields } from '../../provider/http/freshness.js';
import { concatBytes } from '../../util/bytes.js';
import { readSource, writeSource } from '../syntax/charset.js';
import { urlInRefresh } from '../syntax/elements.js';
import { fragmentOf, type Role, resolveUrl } from '../syntax/references.js';
import { type Syntax, scan, syntaxOf } from '../syntax/scan.js';
import type { ToLocalUrl } from './addresses.js';
import { applyEdits, LinkMapper } from './link-mapper.js';
import { ageBadge, type NoticeText, noticePage } from './notices.js';
import { rewriteHtml } from './rewrite-html.js';

/** A larger page, style or script is sent as it is. */
const MAX_REWRITTEN_BYTES = 16 * MiB;
/** A larger page does more than send the browser on. */
const MAX_FORWARDING_BYTES = 32 * KiB;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const WITHOUT_BODY = new Set([204, 205, 304]);
const DOCUMENT_DESTINATIONS = new Set(['document', 'iframe', 'frame', 'embed', 'object']);
const LOADED_AS: Readonly<Record<string, Role>> = {
  style: 'style',
  script: 'script',
  worker: 'script',
  sharedworker: 'script',
};
const DEFAULT_TYPES = { html: 'text/html', css: 'text/css', script: 'text/javascript' };
const HTML = 'text/html; charset=utf-8';

/** What opening needs of a packed response. */
interface PackedResponse {
  readonly url: string;
  readonly status: number;
  readonly headers: HeaderFields;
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
  /** Whether the page is shown in a frame that runs no scripts and opens no other window. */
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
      const opened = await pages.open(url, { signal });
      // The browser takes each redirect itself, since any of them may name a fragment.
      response = opened.url === url ? opened : await pages.lookup(url);
    } catch (error) {
      if (!(error instanceof DaypackError)) throw error;
      if (!response) return notPacked(request, error);
    }
  }
  if (!response) return use === 'document' ? notPacked(request) : { status: 404, headers: {} };
  const { location = '' } = response.headers;
  const target = REDIRECTS.has(response.status)
    ? location && resolveUrl(location, url)
    : await forwardOf(response, request);
  return target ? redirectTo(toLocalUrl(target, use) + fragmentOf(location)) : contentOf(response, request);
}

/** A sandbox heeds neither a refresh nor a script, so there a page that only sends the browser on becomes a redirect. */
async function forwardOf(response: PackedResponse, request: SiteRequest): Promise<string | undefined> {
  const { url, headers, sizeBytes } = response;
  if (!request.staysInPlace || sizeBytes > MAX_FORWARDING_BYTES) return undefined;
  if (syntaxToRewrite(headers['content-type'], request.destination) !== 'html') return undefined;
  const { forward } = scan(url, headers, await bytesOf(response), 'html');
  return forward === url ? undefined : forward;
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
  const { 'content-type': type, 'content-disposition': disposition, refresh } = response.headers;
  const headers = {
    ...(type && { 'content-type': type }),
    ...(disposition && { 'content-disposition': disposition }),
    ...(refresh && { refresh: localRefresh(refresh, request) }),
    'daypack-stale': String(response.stale),
    'daypack-checked': new Date(fetchedAt).toUTCString(),
  };
  if (WITHOUT_BODY.has(status)) return { status, headers };
  const isRewritten = sizeBytes <= MAX_REWRITTEN_BYTES && !/^\s*attachment/i.test(disposition ?? '');
  const syntax = isRewritten ? syntaxToRewrite(type, request.destination) : undefined;
  if (syntax) {
    const { bytes, charset } = await rewrite(response, syntax, request);
    const bareType = type?.split(';')[0] ?? DEFAULT_TYPES[syntax];
    const fullType = charset ? `${bareType}; charset=${charset}` : bareType;
    return { status, headers: { ...headers, 'content-type': fullType }, body: once(bytes) };
  }
  if (status !== 200) return { status, headers, body: response.read() };
  const { range, ...ranged } = rangedReply(response, request.headerOf);
  return {
    status: ranged.status,
    headers: { ...headers, ...ranged.headers },
    body: range && response.read(range),
  };
}

function localRefresh(header: string, { url, toLocalUrl }: SiteRequest): string {
  const written = urlInRefresh(header);
  const target = written && resolveUrl(written.url, url);
  if (!target) return header;
  return applyEdits(header, [{ ...written, text: toLocalUrl(target, 'document') + fragmentOf(written.url) }]);
}

/** What a script fetches is data, and stays as it is. */
function syntaxToRewrite(type: string | undefined, destination: string): Syntax | undefined {
  const role = isDocument(destination) ? 'document' : LOADED_AS[destination];
  const syntax = role && syntaxOf(type, role);
  return syntax === (role === 'document' ? 'html' : role === 'style' ? 'css' : role) ? syntax : undefined;
}

async function rewrite(
  response: PackedResponse,
  syntax: Syntax,
  request: SiteRequest,
): Promise<{ bytes: Uint8Array; charset: string | undefined }> {
  const { url, toLocalUrl, destination, now, staysInPlace } = request;
  const type = response.headers['content-type'];
  const isHtml = syntax === 'html';
  const { text, charset } = readSource(await bytesOf(response), type, isHtml);
  const mapper = new LinkMapper(url, toLocalUrl(url, isHtml ? 'document' : 'resource'), toLocalUrl, charset);
  const hasBadge = destination === 'document' && !/xml/i.test(type ?? '');
  const footer = hasBadge
    ? ageBadge({ url, fetchedAt: response.fetchedAt, now, gaps: response.page.gaps })
    : undefined;
  const mapped = isHtml
    ? rewriteHtml(text, mapper, { isSandboxed: staysInPlace, footer })
    : mapper[syntax](text);
  return { bytes: writeSource({ text: mapped, charset }), charset };
}

async function bytesOf(response: PackedResponse): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of response.read()) chunks.push(chunk);
  return concatBytes(chunks);
}

async function* once(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  yield bytes;
}
