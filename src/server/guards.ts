import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { HttpError } from './call.js';

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** A page of another site can reach a loopback port through the browser, or by pointing its own name at it. */
export function checkSite({ headers, method }: IncomingMessage, url: URL, loopbackOnly: boolean): void {
  const host = headers.host?.toLowerCase() ?? '';
  if (loopbackOnly && !isLoopback(host.replace(/:\d+$/, ''))) {
    throw new HttpError(403, 'forbidden', 'this server answers only to localhost, 127.0.0.1 or [::1]');
  }
  const foreignOrigin = headers.origin !== undefined && headers.origin.replace(/^https?:\/\//, '') !== host;
  // An image or a link sends no Origin. Only a link to the front page is harmless.
  const site = headers['sec-fetch-site'];
  const followsLink = method === 'GET' && url.pathname === '/' && headers['sec-fetch-dest'] === 'document';
  if (foreignOrigin || ((site === 'cross-site' || site === 'same-site') && !followsLink)) {
    throw new HttpError(403, 'forbidden', "requests from other sites' pages are refused");
  }
}

/** Programs send the token as a bearer. A browser brings it once in the link, and from then on in a cookie. */
export function checkToken(
  request: IncomingMessage,
  response: ServerResponse,
  url: URL,
  token: string,
): void {
  // Cookies ignore ports, so each server names its own.
  const cookie = `daypack${request.socket.localPort}=`;
  const cookies = request.headers.cookie?.split(/;\s*/) ?? [];
  if (same(url.searchParams.get('token'), token)) {
    response.setHeader(
      'set-cookie',
      `${cookie}${encodeURIComponent(token)}; HttpOnly; SameSite=Strict; Path=/`,
    );
    return;
  }
  if (same(request.headers.authorization?.replace(/^bearer +/i, ''), token)) return;
  if (cookies.some((given) => same(given, cookie + encodeURIComponent(token)))) return;
  response.setHeader('www-authenticate', 'Bearer');
  throw new HttpError(401, 'unauthorized', 'the token is missing or wrong');
}

function same(given: string | null | undefined, secret: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return typeof given === 'string' && timingSafeEqual(digest(given), digest(secret));
}
