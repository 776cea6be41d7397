import { once } from 'node:events';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { withProgress } from '../../src/api/progress.js';
import { JSON_LINES_TYPE, json, reply } from '../../src/api/reply.js';
import { InputError } from '../../src/model/errors.js';
import { appRoutes } from '../../src/server/page.js';
import { startServer } from '../../src/server/server.js';

const TOKEN = 'a-secret-of-some-length';

async function serve(options = {}) {
  const routes = {
    ...appRoutes(),
    'GET /echo/{path}': ({ path }) => reply('text/plain', Readable.from([path, '!'])),
    'GET /broken': () =>
      reply(
        'text/plain',
        (async function* () {
          yield 'a';
          throw new Error('the disk has gone');
        })(),
      ),
    'POST /slow': (call) =>
      withProgress(call, async (onProgress) => {
        onProgress(1);
        if (call.params.has('fail')) throw new InputError('no');
        return 2;
      }),
    'GET /data': () => json(1),
    'PUT /data': async (call) => json(await call.json(z.object({ n: z.number() }))),
  };
  const server = await startServer({ port: 0, routes, ...options });
  onTestFinished(server.close);
  // `fetch` would not let a test set the headers that a browser sets.
  const send = async (path, headers = {}, method = 'GET', body = undefined) => {
    const [response] = await once(request(server.url + path, { method, headers }).end(body), 'response');
    return {
      status: response.statusCode,
      headers: response.headers,
      text: (await response.toArray()).join(''),
    };
  };
  return { ...server, send };
}

describe('startServer', () => {
  it("refuses other sites' pages and takes its own", async () => {
    const { url, send } = await serve();
    const link = { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' };
    const foreign = [
      { host: 'other.example' },
      { host: '127.0.0.1.other.example' },
      { origin: 'http://other.example' },
      { origin: 'http://127.0.0.1:1' },
      { origin: 'null' },
      { 'sec-fetch-site': 'same-site' },
      link,
    ];
    for (const headers of foreign) expect((await send('/data', headers)).status).toBe(403);
    expect((await send('/data', { origin: url, 'sec-fetch-site': 'same-origin' })).status).toBe(200);
    const page = await send('/', link);
    expect(page.headers['content-security-policy']).toContain("default-src 'self';");
  });

  it('will not leave loopback without a good token', async () => {
    await expect(serve({ host: '0.0.0.0' })).rejects.toThrow(/needs a token/);
    await expect(serve({ token: 'short' })).rejects.toThrow(/at least 16/);
  });

  it('takes the token as a bearer, or once in a link and then from a cookie', async () => {
    const { send } = await serve({ token: TOKEN });
    const [cookie] = (await send(`/?token=${TOKEN}`)).headers['set-cookie'][0].split(';');
    const tries = [
      {},
      { authorization: 'Bearer no' },
      { cookie: `${cookie}x` },
      { authorization: `Bearer ${TOKEN}` },
      { cookie },
    ];
    const replies = await Promise.all(tries.map((headers) => send('/data', headers)));
    expect(replies.map(({ status }) => status)).toEqual([401, 401, 401, 200, 200]);
  });

  it('takes a launch token once', async () => {
    const { send } = await serve({ token: TOKEN, launchTokens: new Set(['launch']) });
    const [cookie] = (await send('/?token=launch')).headers['set-cookie'][0].split(';');
    expect((await send('/data?token=launch')).status).toBe(401);
    expect((await send('/data?token=launch', { cookie })).status).toBe(200);
  });

  it.each([
    ['GET', '/nothing', undefined, 404, 'not-found'],
    ['POST', '/data', '', 405, 'wrong-method'],
    ['PUT', '/data', '{', 400, 'bad-input'],
    ['PUT', '/data', '{"n":"1"}', 400, 'bad-input'],
    ['PUT', '/data', ' '.repeat(200_000), 413, 'limit'],
  ])('refuses %s %s (%#)', async (method, path, body, status, error) => {
    const reply = await (await serve()).send(path, {}, method, body);
    expect([reply.status, JSON.parse(reply.text).error]).toEqual([status, error]);
  });

  it('streams a body, and gives a route the rest of its path', async () => {
    const { send } = await serve();
    expect((await send('/echo/a/%C3%A9%20b')).text).toBe('a/é b!');
    expect((await send('/echo/a%0Ab%25')).text).toBe('a\nb%!');
    expect((await send('/echo/100%')).status).toBe(400);
  });

  it('cuts the connection if a body fails midway, and prints no stack', async () => {
    const printed = vi.spyOn(console, 'error');
    await expect((await serve()).send('/broken')).rejects.toThrow();
    expect(printed).not.toHaveBeenCalled();
  });

  it('shows a refusal as a page to a person who followed a link', async () => {
    const { status, text } = await (await serve()).send('/<b>', { 'sec-fetch-mode': 'navigate' });
    expect([status, text]).toEqual([
      404,
      expect.stringContaining('<p>This cannot be opened: there is nothing at'),
    ]);
  });

  it('reports progress to a client that asks for it', async () => {
    const { send } = await serve();
    const lines = { accept: JSON_LINES_TYPE };
    expect((await send('/slow', {}, 'POST')).text).toBe('2');
    expect((await send('/slow', lines, 'POST')).text).toBe('{"progress":1}\n{"result":2}\n');
    expect((await send('/slow?fail', lines, 'POST')).text).toContain('"error":"bad-input","message":"no"');
  });

  it('names a port that is in use', async () => {
    const port = Number(new URL((await serve()).url).port);
    await expect(serve({ port })).rejects.toThrow(`port ${port} is in use`);
  });
});
