import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { mediaTypeOfPath } from '../../src/formats/media-types.js';

const TYPES = { js: 'text/javascript', mjs: 'text/javascript', css: 'text/css', html: 'text/html' };

export function typeOf(path) {
  return TYPES[path.split('.').pop()] ?? mediaTypeOfPath(path);
}

/** Replies with the files of a folder. */
export function filesIn(folder) {
  return async (request, response) => {
    const path = decodeURIComponent(new URL(request.url, 'http://host').pathname).replace(
      /\/$/,
      '/index.html',
    );
    const body = await readFile(join(folder, path)).catch(() => undefined);
    response.writeHead(body ? 200 : 404, { 'content-type': body ? typeOf(path) : 'text/plain' }).end(body);
  };
}

/** Replies from a table by path: a body, or `{ status, headers, body }`. */
export function replies(table) {
  return ({ url }, response) => {
    const found = table()[url] ?? { status: 404 };
    const { status = 200, headers, body } = typeof found === 'string' ? { body: found } : found;
    response.writeHead(status, { 'content-type': typeOf(url.split('?')[0]), ...headers }).end(body);
  };
}

/** A web site on loopback, until it is stopped or the test ends. */
export async function webServer(handler, create = createServer, scheme = 'http') {
  const server = create(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => {
    server.close();
    server.closeAllConnections();
  };
  onTestFinished(stop);
  return { origin: `${scheme}://127.0.0.1:${server.address().port}`, stop };
}
