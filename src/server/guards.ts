import type { IncomingMessage } from 'node:http';
import { HttpError } from '../api/refusal.js';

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
