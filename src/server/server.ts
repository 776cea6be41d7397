import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { getRequestListener, type HttpBindings } from '@hono/node-server';
import type { Routes } from '../api/call.js';
import { refusalOf } from '../api/refusal.js';
import { routerOf } from '../api/router.js';
import { DaypackError, InputError, messageOf } from '../model/errors.js';
import { HOUR_MS } from '../util/clock.js';
import { checkSite, isLoopback } from './guards.js';
import { isToken, MIN_TOKEN_CHARACTERS, type Tokens, tokenGuard } from './token.js';

export const MAX_CONNECTIONS = 1024;

export interface ServerOptions extends Tokens {
  /** 0 picks a free one. */
  readonly port: number;
  /** Loopback by default. Any other address needs a token. */
  readonly host?: string | undefined;
  readonly routes: Routes;
  /** Answers a request for another host name, before any guard or default header. It gives nothing for any other. */
  readonly intercept?: (request: Request) => Promise<Response> | undefined;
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
  const server = createServer(listenerOf(options, host));
  // Node's five minutes are too few for a large upload.
  server.requestTimeout = HOUR_MS;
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
  if (token !== undefined && !isToken(token)) {
    throw new InputError(`a token is at least ${MIN_TOKEN_CHARACTERS} ASCII characters, with no spaces`);
  }
}

function listenerOf(options: ServerOptions, host: string): ReturnType<typeof getRequestListener> {
  const router = routerOf(options.routes);
  const checkToken = tokenGuard(options);
  const respond = async (request: Request, { incoming, outgoing }: HttpBindings): Promise<Response> => {
    const site = options.intercept?.(request);
    if (site) return cutOnError(await site, outgoing);
    outgoing.setHeaders(SAFE_HEADERS);
    const url = new URL(request.url);
    checkSite(incoming, url, isLoopback(host));
    const requireToken = (): void => checkToken(incoming, outgoing, url);
    // The app's files are the same for everybody, and a browser fetches some of them with no cookie.
    const isOpen = options.token === undefined || url.pathname.startsWith('/app/');
    if (!isOpen) requireToken();
    return cutOnError(await router(request, isOpen ? requireToken : undefined), outgoing);
  };
  return getRequestListener(
    (request, bindings) =>
      respond(request, bindings as HttpBindings).catch((error: unknown) => refusalOf(error, request)),
    {
      hostname: 'localhost',
      overrideGlobalObjects: false,
      errorHandler: (error) => refusalOf(new InputError(messageOf(error))),
    },
  );
}

/** A body that fails midway cuts the connection, which tells the client. The listener would also print its stack. */
function cutOnError(response: Response, outgoing: ServerResponse): Response {
  if (!response.body) return response;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  response.body.pipeTo(writable, { preventAbort: true }).catch(() => outgoing.destroy());
  return new Response(readable, response);
}
