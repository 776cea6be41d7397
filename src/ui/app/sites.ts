import type { Pages } from '../../web/pages/types.js';
import { type ToLocalUrl, urlAsPath, urlOfPath } from '../../web/sites/addresses.js';
import { isDocument, replyFromPages, type SiteReply } from '../../web/sites/site-reply.js';
import { type RelayedRequest, SITES_FOLDER } from './worker/protocol.js';

// A static host gives the app one origin, and the service worker answers only frames of that origin. A script there
// could read the whole store. So pages keep the origin, and no script of theirs runs.

/** The owner's page is in a frame too, so the frames inside it are told apart by their folder. */
const FRAMES_FOLDER = `${SITES_FOLDER}frame/`;
const ROOT = new URL('.', location.href).href;
const FRAMED_BY_APP = "frame-ancestors 'self'";
/** Firefox also checks the policy against the address of the worker that made a response. */
const SOURCES = `${ROOT}${SITES_FOLDER} ${ROOT}worker.js data:`;
const PAGE_POLICY = [
  `default-src ${SOURCES}`,
  `style-src ${SOURCES} 'unsafe-inline'`,
  "script-src 'none'",
  FRAMED_BY_APP,
  'sandbox allow-same-origin allow-downloads allow-popups allow-popups-to-escape-sandbox',
].join('; ');

export function pageUrl(url: string): string {
  return ROOT + SITES_FOLDER + urlAsPath(url);
}

/** Answers a request that the service worker has relayed from under the sites' folder. */
export async function siteReplyTo(
  request: RelayedRequest,
  pages: Pages,
  signal: AbortSignal,
): Promise<SiteReply> {
  const isNested = request.url.startsWith(ROOT + FRAMES_FOLDER);
  const folder = ROOT + (isNested ? FRAMES_FOLDER : SITES_FOLDER);
  const url = urlOfPath(request.url.slice(folder.length));
  // Nothing that a site wrote may ever run in the app's origin.
  if (url === undefined || /script|work/.test(request.destination)) return { status: 404, headers: {} };
  const toLocalUrl: ToLocalUrl = (target, use) =>
    (use === 'frame' ? ROOT + FRAMES_FOLDER : folder) + urlAsPath(target);
  const isByOwner = !isNested && isDocument(request.destination);
  const requestHeaders = new Headers(request.headers);
  const reply = await replyFromPages(pages, {
    url,
    method: request.method,
    destination: isByOwner ? 'document' : request.destination,
    isByOwner,
    staysInPlace: true,
    headerOf: (name) => requestHeaders.get(name),
    toLocalUrl,
    now: Date.now(),
    signal,
  });
  // Chromium's PDF viewer does not start under a sandbox. It runs in an origin of its own.
  const isPdf = reply.headers['content-type'] === 'application/pdf';
  const confining = {
    'content-security-policy': isPdf ? FRAMED_BY_APP : PAGE_POLICY,
    'referrer-policy': 'no-referrer',
    'x-dns-prefetch-control': 'off',
  };
  return { ...reply, headers: { ...reply.headers, ...confining } };
}
