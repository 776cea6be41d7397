import { expect, test } from 'vitest';
import { fileWith } from '../lab/files.js';
import { agentProcess } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';
import { longTest } from '../support/long.js';

const DATA = '@prefix t: <http://t.example/> . t:a t:name "Ann\\u001b[2J" ; t:knows t:b . t:b t:name "Bob" .';
const SELECT = 'SELECT ?name { t:a t:knows/t:name ?name }';
const CONSTRUCT = 'CONSTRUCT WHERE { t:b ?p ?o }';

test('/v1/sparql keeps to the SPARQL 1.1 Protocol', async () => {
  const { url } = await agentProcess('--data', scratch(), '--provide', fileWith('d.ttl', DATA));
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
  const { run } = await agentProcess('--data', scratch(), '--provide', fileWith('d.ttl', DATA));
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

longTest('pack covers a SPARQL need, which then runs with its providers gone', async () => {
  const [start, end] = [1, 2].map((hours) => new Date(Date.now() + hours * 3_600_000).toISOString());
  const query = 'SELECT ?name { <http://t.example/a> ?p ?who . ?who <http://t.example/name> ?name }';
  const profile = fileWith(
    'me.ttl',
    `@prefix dp: <urn:daypack:> . 
    [] a dp:Slot ; dp:start "${start}" ; dp:end "${end}" ; dp:activity [ a dp:Activity ; dp:name "trip" ; dp:sparql "${query}" ] .`,
  );
  const provider = await agentProcess(
    '--data',
    scratch(),
    '--provide',
    fileWith('d.ttl', DATA),
    '--ttl',
    '24h',
  );
  const data = scratch();
  const alone = await agentProcess('--profile', profile, '--data', data);
  const check = async ({ run }, ...flags) => JSON.parse((await run('pack', '--json', ...flags)).stdout);
  expect(await check(alone, '--check')).toMatchObject({
    ready: false,
    needs: [{ need: query, state: 'missing' }],
  });
  await alone.stop();
  const online = await agentProcess('--profile', profile, '--data', data, '--peer', provider.addresses[0]);
  expect(await check(online)).toMatchObject({ ready: true, needs: [{ state: 'ready' }] });
  await Promise.all([provider.stop(), online.stop()]);
  const offline = await agentProcess('--profile', profile, '--data', data);
  expect(await check(offline, '--check')).toMatchObject({ ready: true });
  expect(JSON.parse((await offline.run('sparql', query, '--json')).stdout)).toMatchObject({
    results: { bindings: [{ name: { value: 'Bob' } }] },
    stale: false,
    complete: true,
  });
});
