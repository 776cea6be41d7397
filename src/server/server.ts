import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { DaypackError, InputError, messageOf } from '../model/errors.js';
import { Call, type Content, errorReplyOf, type Handler, HttpError, json, type Routes } from './call.js';
import { streamEvents } from './events.js';
import { checkSite, isLoopback, type TokenGuard, tokenGuard } from './guards.js';

export { type Call, HttpError, json, type Routes, type SendEvent } from './call.js';
export { pageRoutes } from './pages.js';

export const MAX_CONNECTIONS = 1024;
export const MIN_TOKEN_CHARACTERS = 16;

export interface ServerOptions {
  /** 0 picks a free one. */
  readonly port: number;
  /** Loopback by default. Any other address needs a token. */
  readonly host?: string | undefined;
  readonly token?: string | undefined;
  /** Stands for `token` once. It is for the command line of a browser, which other users can read. */
  readonly launchToken?: string | undefined;
  readonly routes: Routes;
  /** Takes a request for another host name, before any guard or default header. True if it did. */
  readonly intercept?: (request: IncomingMessage, response: ServerResponse) => boolean;
}

export interface Server {
  /** With no slash at the end. */
  readonly url: string;
  close(): Promise<void>;
}

export class PortInUseError extends DaypackError {
  override name = 'PortInUseError';
}

const SAFE_HEADERS = new Map([
  ['cache-control', 'no-store'],
  ['content-security-policy', "default-src 'none'; frame-ancestors 'none'; sandbox"],
  ['cross-origin-resource-policy', 'same-origin'],
  ['referrer-policy', 'same-origin'],
  ['x-content-type-options', 'nosniff'],
]);

export async function startServer(options: ServerOptions): Promise<Server> {
  checkServerOptions(options);
  const { port, host = '127.0.0.1' } = options;
  const checkToken = options.token === undefined ? undefined : tokenGuard(options.token, options.launchToken);
  const server = createServer((request, response) => {
    if (options.intercept?.(request, response)) return;
    response.setHeaders(SAFE_HEADERS);
    respond(request, response, { routes: options.routes, host, checkToken }).catch((error: unknown) => {
      const { status, ...body } = errorReplyOf(error);
      if (response.headersSent) response.destroy();
      else void send(response, json(body, status));
      request.resume();
    });
  });
  server.maxConnections = MAX_CONNECTIONS;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') {
      throw new PortInUseError(
        `port ${port} is in use; give another with --port, or --port 0 for any free one`,
      );
    }
    throw new DaypackError(`cannot serve on ${host}, port ${port}: ${messageOf(error)}`);
  }
  const reachedAt = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return {
    url: `http://${isIPv6(reachedAt) ? `[${reachedAt}]` : reachedAt}:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

export function checkServerOptions({ host, token }: Pick<ServerOptions, 'host' | 'token'>): void {
  if (token === undefined && host !== undefined && !isLoopback(host)) {
    throw new InputError(
      `other machines could reach "${host}", so it needs a token: give --token or DAYPACK_TOKEN`,
    );
  }
  if (token !== undefined && (token.length < MIN_TOKEN_CHARACTERS || /[^!-~]/.test(token))) {
    throw new InputError(`a token is at least ${MIN_TOKEN_CHARACTERS} ASCII characters, with no spaces`);
  }
}

async function respond(
  request: IncomingMessage,
  response: ServerResponse,
  { host, checkToken, routes }: { host: string; checkToken: TokenGuard | undefined; routes: Routes },
): Promise<void> {
  if (!request.url?.startsWith('/')) throw new InputError('the request needs a path that starts with /');
  const url = new URL(`http://localhost${request.url}`);
  checkSite(request, url, isLoopback(host));
  // The app's files are the same for everybody, and a browser fetches some of them with no cookie.
  if (!url.pathname.startsWith('/app/')) checkToken?.(request, response, url);
  url.searchParams.delete('token');

  const found = findRoutes(routes, url.pathname);
  const route = found.get(request.method ?? '');
  if (!route) {
    const methods = [...found.keys()];
    if (methods.length === 0) throw new HttpError(404, 'not-found', `there is nothing at ${url.pathname}`);
    response.setHeader('allow', methods.join(', '));
    throw new HttpError(405, 'wrong-method', `${url.pathname} takes ${methods.join(' or ')}`);
  }
  const gone = new AbortController();
  response.once('close', () => response.writableFinished || gone.abort());
  const reply = await route.handler(new Call(request, url.searchParams, gone.signal, decodePath(route.rest)));
  if (!reply) response.writeHead(204).end();
  else if ('open' in reply) streamEvents(response, reply);
  else await send(response, reply);
}

/** The routes of one path, by method. */
function findRoutes(routes: Routes, path: string): Map<string, { handler: Handler; rest: string }> {
  const found = new Map<string, { handler: Handler; rest: string }>();
  for (const [key, handler] of Object.entries(routes)) {
    const [method = '', pattern = ''] = key.split(' ');
    const fixed = pattern.replace(/\{\w+\}$/, '');
    if (fixed === pattern ? path === fixed : path.startsWith(fixed))
      found.set(method, { handler, rest: path.slice(fixed.length) });
  }
  return found;
}

function decodePath(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    throw new InputError('the path is not percent-encoded UTF-8; write a % in a name as %25');
  }
}

async function send(response: ServerResponse, { status = 200, headers, type, body }: Content): Promise<void> {
  const isWhole = typeof body === 'string' || body instanceof Uint8Array;
  response.writeHead(status, {
    'content-type': type.startsWith('text/') ? `${type}; charset=utf-8` : type,
    ...(isWhole && status !== 304 && { 'content-length': Buffer.byteLength(body) }),
    ...headers,
  });
  if (isWhole) response.end(body);
  else await pipeline(body, response);
}
