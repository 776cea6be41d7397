import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { HttpError } from './call.js';

const TOKEN_BYTES = 24;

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
  // An image or a link sends no Origin. Only a link to the front page or to the app is harmless.
  const site = headers['sec-fetch-site'];
  const followsLink =
    method === 'GET' && ['/', '/app/'].includes(url.pathname) && headers['sec-fetch-dest'] === 'document';
  if (foreignOrigin || ((site === 'cross-site' || site === 'same-site') && !followsLink)) {
    throw new HttpError(403, 'forbidden', "requests from other sites' pages are refused");
  }
}

export type TokenGuard = (request: IncomingMessage, response: ServerResponse, url: URL) => void;

/** Programs send the token as a bearer. A browser brings it once in the link, and from then on in a cookie. */
export function tokenGuard(token: string, launchToken: string | undefined): TokenGuard {
  let unusedLaunchToken = launchToken;
  return (request, response, url) => {
    // Cookies ignore ports, so each server names its own.
    const cookie = `daypack${request.socket.localPort}=${encodeURIComponent(token)}`;
    const inLink = url.searchParams.get('token');
    const isLaunch = unusedLaunchToken !== undefined && same(inLink, unusedLaunchToken);
    if (isLaunch) unusedLaunchToken = undefined;
    if (isLaunch || same(inLink, token)) {
      response.setHeader('set-cookie', `${cookie}; HttpOnly; SameSite=Strict; Path=/`);
      return;
    }
    if (same(request.headers.authorization?.replace(/^bearer +/i, ''), token)) return;
    if (request.headers.cookie?.split(/;\s*/).some((given) => same(given, cookie))) return;
    response.setHeader('www-authenticate', 'Bearer');
    throw new HttpError(401, 'unauthorized', 'the token is missing or wrong');
  };
}

export function randomToken(): string {
  return randomBytes(TOKEN_BYTES).toString('base64url');
}

function same(given: string | null | undefined, secret: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return typeof given === 'string' && timingSafeEqual(digest(given), digest(secret));
}
