import { streamOf } from '../../api/reply.js';
import { encodePath } from '../../files/http/file-headers.js';
import { messageOf } from '../../model/errors.js';
import type { Pages } from '../../web/pages/types.js';
import type { Platform } from '../common/platform.js';
import { siteReplyTo } from './sites.js';
import { FILES_FOLDER, type RelayedRequest, SITES_FOLDER } from './worker/protocol.js';

const SCOPE = new URL('./', location.href).href;

export function fileUrl(path: string): string {
  return SCOPE + FILES_FOLDER + encodePath(path);
}

/** Answers a request for packed content, which the service worker has relayed. */
export async function respond(
  request: RelayedRequest,
  { fetch, pages }: { readonly fetch: Platform['fetch']; readonly pages: Pages },
  signal: AbortSignal,
): Promise<Response> {
  try {
    if (!request.url.startsWith(SCOPE + SITES_FOLDER)) return await respondWithFile(request, fetch, signal);
    const { body, ...head } = await siteReplyTo(request, pages, signal);
    return new Response(typeof body === 'object' ? streamOf(body) : body, head);
  } catch (error) {
    const headers = { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff' };
    return new Response(messageOf(error), { status: 503, headers });
  }
}

async function respondWithFile(
  { url, method, headers }: RelayedRequest,
  fetch: Platform['fetch'],
  signal: AbortSignal,
): Promise<Response> {
  const { pathname, searchParams } = new URL(url);
  const path = pathname.slice(new URL(FILES_FOLDER, SCOPE).pathname.length);
  // Only this one route is open to what the worker relays, and only for reading.
  const init = { method: method === 'HEAD' ? method : 'GET', headers, signal };
  // The viewer has opened the file already, and so has picked the version and counted the use.
  const response = await fetch(`/v1/files/${path}?held=true`, init);
  if (response.headers.get('content-disposition') === null && !response.ok)
    throw new Error((await response.json()).message);
  const change = (name: string, from: string, to: string): void => {
    const value = response.headers.get(name);
    if (value) response.headers.set(name, value.replace(from, to));
  };
  change('content-security-policy', "frame-ancestors 'none'", "frame-ancestors 'self'");
  // A link's own `download` attribute would bypass the service worker.
  if (searchParams.has('download')) change('content-disposition', 'inline', 'attachment');
  return response;
}
