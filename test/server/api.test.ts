import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { openApiDocument } from '../../src/api/openapi.js';
import { toJsonLd, toTurtle } from '../../src/api/v1/rdf-output.js';
import { readRdf } from '../../src/formats/rdf/reader.js';
import { startNode } from '../../src/node/start-node.js';
import { apiRoutes } from '../../src/server/routes.js';
import { startServer } from '../../src/server/server.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

const idle = await startNode({ dht: false });
const openApi = openApiDocument(apiRoutes(idle));
await idle.stop();

function expectToFit(name, value) {
  const text = JSON.stringify({ $ref: `#/$defs/${name}`, $defs: openApi.components.schemas });
  z.fromJSONSchema(JSON.parse(text.replaceAll('#/components/schemas/', '#/$defs/'))).parse(value);
}

async function serve(options) {
  const node = await startNode({ onProblem: () => {}, ...options });
  onTestFinished(node.stop);
  const server = await startServer({ port: 0, routes: apiRoutes(node) });
  node.defer(server.close);
  const send = (path, init = {}) => fetch(server.url + path, init);
  const get = async (path) => (await send(path)).json();
  return { node, send, get, text: async (path, init) => (await send(path, init)).text() };
}

describe('the HTTP API', () => {
  it('describes each route with the schemas that check its requests', async () => {
    const { node, get } = await serve({});
    const described = Object.entries((await get('/openapi.json')).paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
    );
    expect(described.sort()).toEqual(
      Object.keys(apiRoutes(node))
        .filter((route) => / \/(v1|metrics|openapi)/.test(route))
        .sort(),
    );
    const parameter = (name) => openApi.paths['/v1/near'].get.parameters.find((each) => each.name === name);
    expect(parameter('category')).toMatchObject({ required: true, schema: { type: 'string' } });
    expect(parameter('radius')).toMatchObject({
      required: false,
      schema: { type: 'number', exclusiveMinimum: 0 },
    });
    expect(parameter('stale').schema).toEqual({ type: 'boolean' });
    expect(openApi.paths['/v1/location'].put.requestBody.content['application/json'].schema).toEqual({
      $ref: '#/components/schemas/Point',
    });
    expect(openApi.components.schemas.Point.properties.lat).toMatchObject({ minimum: -90, maximum: 90 });
  });

  it("refuses every route to another site's page", async () => {
    const { node, send } = await serve({});
    for (const route of Object.keys(apiRoutes(node))) {
      const [method, path] = route.split(' ');
      for (const headers of [
        { origin: 'http://other.example' },
        { origin: 'null' },
        { 'sec-fetch-site': 'same-site' },
      ])
        expect([route, (await send(path, { method, headers })).status]).toEqual([route, 403]);
    }
  });

  it('gives the same triples as JSON, Turtle and JSON-LD', async () => {
    const { send, get, text } = await serve({ provide: 'examples/traffic.ttl' });
    const path = '/v1/query?subject=traffic:route1';
    const reply = await get(path);
    expectToFit('Answer', reply);
    expect([reply.source, reply.stale, reply.triples.length]).toEqual(['local', false, 3]);
    for (const accept of ['text/turtle', 'text/html, application/ld+json;q=0.5']) {
      const { quads } = await readRdf(await text(path, { headers: { accept } }), { file: 'reply' });
      expect(quads.sort()).toEqual(reply.triples.sort());
    }
    expect((await send(path, { headers: { accept: 'text/html' } })).status).toBe(406);
  });

  it('names every origin of an answer, in the body and in the headers', async () => {
    const nodes = [];
    for (const word of ['one', 'two']) {
      const provide = join(scratch(), 'a.ttl');
      writeFileSync(provide, `<urn:x:a> <urn:x:says> "${word}" .`);
      nodes.push(await serve({ provide, peers: nodes[0]?.node.network.addresses() }));
    }
    await eventually(() => expect(nodes[1].node.network.neighbours()).toHaveLength(1));
    const response = await nodes[1].send('/v1/query?subject=urn:x:a');
    const { origins, missing, complete, triples } = await response.json();
    expect(origins.toSorted()).toEqual(nodes.map(({ node }) => node.network.id).sort());
    expect([missing, complete, triples.length]).toEqual([[], true, 2]);
    expect(['origins', 'complete'].map((name) => response.headers.get(`daypack-${name}`))).toEqual([
      origins.join(', '),
      'true',
    ]);
  });

  it("keeps a peer's terms from passing for syntax", async () => {
    const quads = [
      ['urn:a> <urn:b> <urn:c> . <urn:d', 'urn:p', '"x" . <urn:e> <urn:f> "\n"@en . #'],
      ['_:a b.', 'urn:p', '"1"^^urn:t> . <urn:g'],
    ];
    for (const text of [toTurtle(quads), JSON.stringify(toJsonLd(quads))]) {
      expect((await readRdf(text, { file: 'reply' })).quads).toHaveLength(2);
    }
  });

  it('finds places from the location that was set', async () => {
    const { send, get } = await serve({ provide: 'examples/places.csv' });
    expect((await get('/v1/near?category=pharmacy')).message).toMatch(/does not know where you are/);
    expect((await get('/v1/near?category=bakery&in=monaco')).places).toMatchObject([
      { distanceMetres: null },
    ]);
    expect((await send('/v1/location', { method: 'PUT', body: '{"lat":43.742,"lon":7.427}' })).status).toBe(
      204,
    );
    for (const rest of ['k=2', 'radius=1000', 'in=Monaco&k=2']) {
      const reply = await get(`/v1/near?category=pharmacy&${rest}`);
      expectToFit('Places', reply);
      expect(
        reply.places.map(({ name, distanceMetres }) => [name, Math.round(distanceMetres / 100)]),
      ).toEqual([
        ['Hill Pharmacy', 0],
        ['Harbour Pharmacy', 9],
      ]);
    }
  });

  it('refuses bad requests with their cause', async () => {
    const { send } = await serve({});
    for (const [path, status, message] of [
      ['/v1/query?subjet=ex:a', 400, /did you mean "subject"/],
      ['/v1/query?subject=nope:a', 400, /prefix "nope:" is unknown/],
      ['/v1/subscribe?subject=word', 400, /is not a term/],
      ['/v1/near?category=a&at=43,7,7,4', 400, /decimal points/],
      ['/v1/near?category=a&at=120,7', 400, /latitude comes first/],
      ['/v1/near?category=a&at=1,1&k=1.5', 400, /k is wrong/],
      ['/v1/near?category=a&radius=x', 400, /^radius must be a number above 0, not "x"$/],
      ['/v1/near?category=a&k=0', 400, /^k must be a number above 0, not "0"$/],
      ['/v1/near?category=a&stale=1', 400, /^stale must be true or false, not "1"$/],
      ['/v1/near?category=a&by=air', 400, /^by must be line or road, not "air"$/],
      ['/v1/near?category=%20', 400, /^give a category/],
      ['/v1/near', 400, /^give a category/],
      ['/v1/query?subject=ex:a', 503, /./],
    ]) {
      const response = await send(path);
      const body = await response.json();
      expectToFit('Error', body);
      expect([response.status, body.message]).toEqual([status, expect.stringMatching(message)]);
    }
  });

  it("streams a peer's changes until the client goes, and reports on them", async () => {
    const file = join(scratch(), 'a.ttl');
    const say = (text) => writeFileSync(file, `<urn:x:a> <urn:x:says> "${text}" .`);
    say('one');
    const origin = await serve({ provide: file });
    const { send, get, text } = await serve({
      peers: origin.node.network.addresses(),
      profile: 'examples/courier.ttl',
    });
    const reader = (await send('/v1/subscribe?subject=urn:x:a')).body
      .pipeThrough(new TextDecoderStream())
      .getReader();
    let heard = '';
    const hear = async (word) => {
      while (!heard.includes(`\\"${word}\\"`)) heard += (await reader.read()).value;
    };
    await hear('one');
    say('two');
    await hear('two');
    expect(heard).toMatch(/^event: answer\ndata: \{"source":"peer"/m);

    await send('/v1/beliefs', { method: 'PATCH', body: '{"weather":"rain"}' });
    const [status, plan, explained] = await Promise.all(
      ['status', 'plan', 'explain'].map((name) => get(`/v1/${name}`)),
    );
    expectToFit('Status', status);
    expectToFit('Plan', plan);
    expectToFit('Explanations', explained);
    expect(status).toMatchObject({
      subscriptions: 1,
      peers: [origin.node.network.id],
      beliefs: { weather: 'rain' },
    });
    expect(plan.intentions).toContainEqual(
      expect.objectContaining({ kind: 'standing', state: 'subscribed' }),
    );
    expect(explained.entries[0]).toMatchObject({ query: 'urn:x:a ? ?', state: 'kept' });
    await reader.cancel();
    await eventually(async () =>
      expect(await text('/metrics')).toContain('gauge\ndaypack_subscriptions 0\n'),
    );
  });

  it('exports history as safe CSV, with private activities only on request', async () => {
    const profile = join(scratch(), 'p.ttl');
    writeFileSync(
      profile,
      '@prefix dp: <urn:daypack:> . <#me> a dp:Profile . <#clinic> a dp:Activity ; dp:private true .',
    );
    const { get, text } = await serve({
      profile,
      provide: 'examples/places.csv',
      location: { lat: -1, lon: 2 },
    });
    await get('/v1/near?category=bakery&activity==cmd()');
    await get('/v1/near?category=pharmacy&activity=clinic');
    expect((await text('/v1/history')).replace(/^\d\S+?Z/m, 'TIME').split('\n')).toEqual([
      'time,subject,predicate,object,place,activity,lat,lon',
      `TIME,,urn:daypack:category,"""bakery""","{""kind"":""nearest"",""at"":{""lat"":-1,""lon"":2},""k"":1,""by"":""line""}",'=cmd(),-1,2`,
      '',
    ]);
    expect(await text('/v1/history?private=true')).toContain('clinic');
  });
});
