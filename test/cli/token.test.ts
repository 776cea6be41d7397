import { once } from 'node:events';
import { chmodSync, statSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { json } from '../../src/api/reply.js';
import { getJson } from '../../src/cli/api-client.js';
import { startServer } from '../../src/server/server.js';
import { ensureStoredToken } from '../../src/server/token.js';
import { scratch } from '../support/cli.js';

const GIVEN = 'a-secret-of-some-length';

async function serve(token) {
  const data = scratch();
  const storedToken = await ensureStoredToken(data, expect.unreachable);
  const routes = {
    'GET /open': () => json('open'),
    'GET /guarded': Object.assign(() => json('guarded'), { needsToken: true }),
  };
  const { url, close } = await startServer({ port: 0, token, storedToken, routes });
  onTestFinished(close);
  return { url, data, storedToken };
}

describe("a node's token", () => {
  it('lasts, is for its owner alone, and is made again if damaged', async () => {
    const { data, storedToken } = await serve();
    const file = join(data, 'token');
    expect(statSync(file).mode & 0o077).toBe(0);
    chmodSync(file, 0o644);
    expect(await ensureStoredToken(data, expect.unreachable)).toBe(storedToken);
    expect(statSync(file).mode & 0o077).toBe(0);
    writeFileSync(file, '');
    expect(await ensureStoredToken(data, expect.unreachable)).toMatch(/^[\w-]{32}$/);
  });

  it('is found in the data folder, for the routes that need it', async () => {
    const { url, data } = await serve();
    expect(await getJson({ url }, '/open')).toBe('open');
    await expect(getJson({ url, data: scratch() }, '/guarded')).rejects.toThrow(/--data.*--token/);
    expect(await getJson({ url, data }, '/guarded')).toBe('guarded');
  });

  it('works beside one that was given, which closes every route', async () => {
    const { url, data } = await serve(GIVEN);
    await expect(getJson({ url }, '/open')).rejects.toThrow(/token is missing/);
    expect(await getJson({ url, data }, '/open')).toBe('open');
    expect(await getJson({ url, token: GIVEN }, '/guarded')).toBe('guarded');
  });

  it('is not sent to another server, even one that passes requests on to the node', async () => {
    const { url, data } = await serve(GIVEN);
    const seen = [];
    const proxy = createServer(({ url: path, headers }, response) => {
      seen.push(headers.authorization);
      request(url + path, { headers }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      ).end();
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    await expect(getJson({ url: `127.0.0.1:${proxy.address().port}`, data }, '/open')).rejects.toThrow(
      /token/,
    );
    expect(seen).toEqual([undefined]);
  });
});
