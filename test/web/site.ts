import { createHash } from 'node:crypto';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import { onTestFinished } from 'vitest';

type Body = string | Uint8Array;
type Route =
  | Body
  | { status?: number; headers?: object; body?: Body }
  | ((request: IncomingMessage, response: ServerResponse) => void);

const TYPES = { '': 'text/html', '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };

/** A site on loopback that gives ETags and logs its requests. `routes` may be changed while it runs. */
export async function serveSite(routes: Record<string, Route>) {
  const log: { url: string; status: number; headers: IncomingHttpHeaders }[] = [];
  const server = createServer((request, response) => {
    const url = request.url as string;
    response.on('finish', () => log.push({ url, status: response.statusCode, headers: request.headers }));
    const route = routes[url] ?? { status: 404, body: 'gone' };
    if (typeof route === 'function') return route(request, response);
    const isBody = typeof route === 'string' || route instanceof Uint8Array;
    const { status = 200, headers = {}, body = '' } = isBody ? { body: route } : route;
    const etag = `"${createHash('sha1').update(body).digest('hex')}"`;
    const type = TYPES[extname(url.split('?')[0])] ?? 'application/octet-stream';
    const isSame = status === 200 && request.headers['if-none-match'] === etag;
    response
      .writeHead(isSame ? 304 : status, { 'content-type': type, etag, ...headers })
      .end(isSame ? undefined : body);
  });
  let connections = 0;
  server.on('connection', () => connections++);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const stop = (): void => {
    server.close();
    server.closeAllConnections();
  };
  onTestFinished(stop);
  const { port } = server.address() as AddressInfo;
  return { origin: `http://127.0.0.1:${port}`, port, routes, log, stop, connections: () => connections };
}

export const redirect = (location: string, status = 302) => ({ status, headers: { location } });
