import { expect, onTestFinished, test } from 'vitest';
import { startNode } from '../../src/node/start-node.js';
import { apiRoutes } from '../../src/server/routes.js';
import { startServer } from '../../src/server/server.js';
import { fileWith } from '../lab/files.js';
import { daypack, scratch } from '../support/cli.js';
import { visitNeeding } from '../support/trees.js';
import { start, swarmOf, valuesOf } from './peers.js';

const DATA = '@prefix t: <http://t.example/> . t:a t:name "Ann\\u001b[2J" ; t:knows t:b . t:b t:name "Bob" .';
const SELECT = 'SELECT ?name { t:a t:knows/t:name ?name }';
const CONSTRUCT = 'CONSTRUCT WHERE { t:b ?p ?o }';

async function serve() {
  const node = await startNode({ provide: [fileWith('d.ttl', DATA)] });
  onTestFinished(node.stop);
  const server = await startServer({ port: 0, routes: apiRoutes(node) });
  node.defer(server.close);
  return server.url;
}

test('/v1/sparql keeps to the SPARQL 1.1 Protocol', async () => {
  const url = await serve();
  const get = (params, accept = '*/*') =>
    fetch(`${url}/v1/sparql?${new URLSearchParams(params)}`, { headers: { accept } });
  const post = (body, type) =>
    fetch(`${url}/v1/sparql`, { method: 'POST', body, headers: type && { 'content-type': type } });
  for (const response of [
    await get({ query: SELECT, format: 'json' }),
    await post(new URLSearchParams({ query: SELECT })),
    await post(SELECT, 'application/sparql-query; charset=utf-8'),
  ]) {
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'daypack-stale': 'false',
      'daypack-complete': 'true',
    });
    expect((await response.json()).results.bindings).toEqual([{ name: { type: 'literal', value: 'Bob' } }]);
  }
  for (const [query, accept, text] of [
    [SELECT, 'application/sparql-results+xml', '<literal>Bob</literal>'],
    [SELECT, 'text/csv', 'name\r\nBob\r\n'],
    ['SELECT ?a { VALUES ?a { "=1+1" -5 UNDEF "x;@y" } }', 'text/csv', 'a\r\n\'=1+1\r\n-5\r\n\r\n"x;@y"\r\n'],
    [SELECT, 'text/tab-separated-values', '?name\n"Bob"\n'],
    ['ASK {}', 'application/sparql-results+json', '"boolean":true'],
    [CONSTRUCT, 'text/turtle', '"Bob" .'],
    [CONSTRUCT, 'application/n-triples', '<http://t.example/b> <http://t.example/name> "Bob" .'],
    [CONSTRUCT, 'application/rdf+xml', '>Bob</'],
    [CONSTRUCT, 'application/ld+json', '"@value":"Bob"'],
  ]) {
    const response = await get({ query }, accept);
    expect(response.headers.get('content-type')).toContain(accept);
    expect(await response.text()).toContain(text);
  }
  const refusals = [
    [get({}), 400],
    [get({ query: 'nonsense' }), 400],
    [get({ query: SELECT, 'default-graph-uri': 'urn:x:y' }), 400],
    [get({ query: SELECT, timeout: 601 }), 400],
    [post(new URLSearchParams({ update: 'CLEAR ALL' })), 400],
    [post('CLEAR ALL', 'application/sparql-update'), 400],
    [post(SELECT, 'text/plain'), 415],
    [get({ query: SELECT }, 'image/png'), 406],
  ];
  for (const [response, status] of refusals) expect((await response).status).toBe(status);
});

test('daypack sparql prints a table, JSON or Turtle, and keeps escapes out of the terminal', async () => {
  const url = await serve();
  const run = (...words) => daypack([...words, '--url', url]);
  const table = await run('sparql', 'SELECT ?name { ?s t:name ?name }');
  expect(table).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^name\n.*Bob/s),
    stderr: '2 rows\n',
  });
  expect(table.stdout).not.toContain('\u001b');
  const json = await run(
    'sparql',
    '--file',
    fileWith('q.rq', Buffer.from(`\ufeff${SELECT}`, 'utf16le')),
    '--json',
  );
  expect(JSON.parse(json.stdout)).toMatchObject({ head: { vars: ['name'] }, complete: true });
  expect((await run('sparql', CONSTRUCT)).stdout).toContain('"Bob" .');
  expect(await run('sparql', 'DROP ALL')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('refused'),
  });
});

test('pack covers a SPARQL need, which then runs with its providers gone', async () => {
  const query = 'SELECT ?name { <http://e.example/a> ?p ?who . ?who <http://e.example/name> ?name }';
  const options = { data: scratch(), profile: fileWith('me.ttl', visitNeeding(`dp:sparql "${query}"`)) };
  const provider = { ttlMs: 24 * 3_600_000 };
  const { agent, goOffline } = await swarmOf([':a :knows :b . :b :name "Bob" .'], { ...options, provider });
  expect(await agent.pack({ check: true })).toMatchObject({
    ready: false,
    needs: [{ need: query, state: 'missing' }],
  });
  expect(await agent.pack()).toMatchObject({ ready: true, needs: [{ state: 'ready' }] });
  await goOffline();
  await agent.stop();
  const offline = await start(options);
  expect(await offline.pack({ check: true })).toMatchObject({ ready: true });
  const result = await offline.sparql(query);
  expect([valuesOf(result, 'name'), result.stale, result.complete]).toEqual([['Bob'], false, true]);
});
