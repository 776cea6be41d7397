import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Query } from '../../src/model/query.js';
import { literal, XSD } from '../../src/model/terms.js';
import { createAgent } from '../../src/node/create-agent.js';
import { loadHttpSource } from '../../src/node/providers/http-source.js';
import { HttpProvider } from '../../src/provider/http/http-provider.js';
import { httpSourceConfig } from '../../src/provider/http/source-config.js';
import { MAX_REPLY_BYTES, MAX_REQUESTS_IN_FLIGHT } from '../../src/provider/http/upstream.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

const WEATHER = 'http://example.org/weather/';
const JSON_TYPE = { 'content-type': 'application/json' };
const TURTLE_TYPE = { 'content-type': 'text/turtle' };
const next = (url) => ({ link: `<${url}>; rel="next"` });
const pairsOf = ({ quads }) =>
  quads.map(([, predicate, object]) => [predicate.slice(WEATHER.length), object]);
const about = (name, place = null) => new Query(WEATHER + name, null, null, place);

/** A source whose service gives `replies` in turn, and then the last one for ever. */
async function source(replies, { path = '/v1/{city}/now', ...fields } = {}) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const reply = replies[Math.min(requests.push(request), replies.length) - 1];
    const [status, headers, body] = typeof reply === 'function' ? await reply(request) : reply;
    // The provider's clock is simulated, so a real Date would count as age.
    response.sendDate = false;
    response.writeHead(status, headers).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}${path}`;
  const clock = new SimulatedClock(Date.UTC(2030, 0, 1));
  const provider = new HttpProvider(httpSourceConfig({ url, subject: `${WEATHER}{city}`, ...fields }), clock);
  onTestFinished(() => {
    provider.close();
    server.close().closeAllConnections();
  });
  return { provider, requests, clock, url };
}

describe('an HTTP source', () => {
  it('flattens JSON onto the subject, with one request for equal queries', async () => {
    const body = '{"wind":{"speed":3.5},"tags":["a","b"],"hours":[{"dry":true}],"none":null}';
    const { provider, requests } = await source([[200, JSON_TYPE, body]], {
      headers: { authorization: 'key' },
    });
    const [answer] = await Promise.all([provider.answer(about('oslo')), provider.answer(about('oslo'))]);
    expect(answer.ttlMs).toBe(300_000);
    expect(pairsOf(answer)).toEqual([
      ['wind.speed', literal(3.5)],
      ['tags', '"a"'],
      ['tags', '"b"'],
      ['hours.0.dry', literal(true)],
    ]);
    expect(requests.map(({ url, headers }) => [url, headers.authorization])).toEqual([
      ['/v1/oslo/now', 'key'],
    ]);
  });

  it('honours max-age and Age, then revalidates by ETag', async () => {
    const headers = {
      'content-type': 'text/turtle',
      'cache-control': 'max-age=600',
      age: '100',
      etag: '"v1"',
    };
    const { provider, requests, clock } = await source([
      [200, headers, `<${WEATHER}oslo> <${WEATHER}sky> "rain" .`],
      [304, { 'cache-control': 'max-age=900' }],
    ]);
    const ttl = async () => (await provider.answer(about('oslo'))).ttlMs;
    expect(await ttl()).toBeCloseTo(500_000, -4);
    await clock.advance(400_000);
    expect(await ttl()).toBeCloseTo(100_000, -4);
    expect(requests).toHaveLength(1);
    await clock.advance(100_000);
    expect(await ttl()).toBeCloseTo(900_000, -4);
    expect(requests[1].headers['if-none-match']).toBe('"v1"');
    expect([requests[1].headers['cache-control'], requests[1].headers.pragma]).toEqual([
      'max-age=0',
      undefined,
    ]);
  });

  it.each(['no-store', 'no-cache', 'private, max-age=60'])(
    'gives no lifetime to a reply marked %s',
    async (control) => {
      const { provider, requests } = await source([
        [200, { ...JSON_TYPE, 'cache-control': control }, '{"a":1}'],
      ]);
      for (const count of [1, 2])
        expect([(await provider.answer(about('oslo'))).ttlMs, requests.length]).toEqual([0, count]);
    },
  );

  it.each(['120', 'Tue, 01 Jan 2030 00:02:00 GMT'])('sends nothing until Retry-After: %s', async (after) => {
    const { provider, requests, clock } = await source([
      [429, { 'retry-after': after }],
      [200, JSON_TYPE, '{"a":1}'],
    ]);
    await expect(provider.answer(about('oslo'))).rejects.toThrow(/status 429/);
    await clock.advance(119_000);
    await expect(provider.answer(about('rome'))).rejects.toThrow(/status 429/);
    expect(requests).toHaveLength(1);
    await clock.advance(1000);
    expect((await provider.answer(about('rome'))).quads).toHaveLength(1);
  });

  it('announces a change when a reply expires, but only once for each time it is asked', async () => {
    const { provider, clock } = await source([[200, JSON_TYPE, '{"a":1}']], { ttl: '1m' });
    let changes = 0;
    provider.onChange(() => changes++);
    await provider.answer(about('oslo'));
    await clock.advance(59_000);
    expect(changes).toBe(0);
    await clock.advance(3_600_000);
    expect(changes).toBe(1);
  });

  it("puts the query's point in the URL", async () => {
    const { provider, requests } = await source([[200, JSON_TYPE, '{"a":1}']], { path: '/?at={lat},{lon}' });
    expect(await provider.answer(about('here'))).toBeUndefined();
    await provider.answer(about('here', { kind: 'at', at: { lat: 1e-7, lon: -2.5 } }));
    expect(requests.map(({ url }) => url)).toEqual(['/?at=0.0000,-2.5000']);
  });

  it('counts the time that has passed when the clock is set back', async () => {
    const { url } = await source([[200, JSON_TYPE, '1']]);
    let now = Date.UTC(2030, 0, 1);
    const listeners = [];
    const clock = {
      now: () => now,
      after: () => () => {},
      onSetBack: (listener) => void listeners.push(listener),
    };
    const provider = new HttpProvider(httpSourceConfig({ url, subject: `${WEATHER}{city}` }), clock);
    await provider.answer(about('oslo'));
    now += 100_000 - 3_600_000;
    for (const listener of listeners) listener(3_600_000);
    expect((await provider.answer(about('oslo'))).ttlMs).toBe(200_000);
  });

  it('makes queries past the eighth wait their turn', async () => {
    const held = [];
    let isOpen = false;
    const { provider, requests } = await source([
      async () => {
        if (!isOpen) await new Promise((release) => held.push(release));
        return [200, JSON_TYPE, '1'];
      },
    ]);
    const answers = Promise.all(Array.from({ length: 30 }, (_, city) => provider.answer(about(`c${city}`))));
    await eventually(() => expect(requests).toHaveLength(MAX_REQUESTS_IN_FLIGHT));
    isOpen = true;
    for (const release of held) release();
    expect((await answers).map(({ quads }) => quads.length)).toEqual(Array(30).fill(1));
  });

  it.each([
    [{}, `${WEATHER}oslo#sky`],
    [{ subject: undefined, path: '/SECRET/all' }, /^http:\/\/127.0.0.1:\d+\/#sky$/],
    [{ base: 'https://example.org/doc' }, 'https://example.org/doc#sky'],
  ])('keeps the path of its URL out of relative IRIs (%#)', async (fields, iri) => {
    const { provider } = await source([[200, TURTLE_TYPE, `<${WEATHER}oslo> <urn:x:p> <#sky> .`]], {
      path: '/SECRET/{city}',
      ...fields,
    });
    expect((await provider.answer(about('oslo'))).quads[0][2]).toMatch(iri);
  });

  it('keeps every digit of a large number', async () => {
    const { provider } = await source([
      [200, JSON_TYPE, '[9007199254740993,-123456789012345678901234,1e999,1.0]'],
    ]);
    expect((await provider.answer(about('oslo'))).quads.map((quad) => quad[2])).toEqual([
      `"9007199254740993"^^${XSD}integer`,
      `"-123456789012345678901234"^^${XSD}integer`,
      `"1e999"^^${XSD}double`,
      literal(1),
    ]);
  });

  it('joins the pages of JSON, for as long as the shortest lives', async () => {
    const { provider, requests } = await source([
      [200, { ...JSON_TYPE, ...next('?page=2') }, '{"total":2,"hours":[{"sky":"rain"}]}'],
      [200, { ...JSON_TYPE, 'cache-control': 'max-age=9' }, '{"total":2,"hours":[{"sky":"sun"}]}'],
    ]);
    const answer = await provider.answer(about('oslo'));
    expect(pairsOf(answer)).toEqual([
      ['total', literal(2)],
      ['hours.0.sky', '"rain"'],
      ['hours.1.sky', '"sun"'],
    ]);
    expect([answer.ttlMs, requests[1].url]).toEqual([9000, '/v1/oslo/now?page=2']);
  });

  it('keeps the blank nodes of RDF pages apart', async () => {
    const body = '<> <urn:x:has> _:a .';
    const { provider } = await source([
      [200, { ...TURTLE_TYPE, ...next('/2') }, body],
      [200, TURTLE_TYPE, body],
    ]);
    expect((await provider.answer(about('oslo'))).quads).toHaveLength(2);
  });

  it.each([
    [[404], /page 2 of its reply is missing/],
    [({ url }) => [200, { ...JSON_TYPE, ...next(`${url}0`) }, '1'], /limit of 100 pages/],
  ])('never gives some pages for all (%#)', async (rest, message) => {
    const { provider } = await source([[200, { ...JSON_TYPE, ...next('/2') }, '1'], rest]);
    await expect(provider.answer(about('oslo'))).rejects.toThrow(message);
  });

  it('does not keep a 200 that does not parse', async () => {
    const { provider, requests } = await source([
      [200, { ...JSON_TYPE, 'cache-control': 'max-age=600', etag: '"a"' }, '<html>'],
      [200, JSON_TYPE, '1'],
    ]);
    await expect(provider.answer(about('oslo'))).rejects.toThrow(/not valid JSON/);
    expect((await provider.answer(about('oslo'))).quads).toHaveLength(1);
    expect(requests[1].headers['if-none-match']).toBeUndefined();
  });

  it.each([
    [[200, { ...JSON_TYPE, ...next('http://localhost/2') }, '[1]'], /next page is at another/],
    [[200, { ...JSON_TYPE, ...next('now') }, '[1]'], /in a circle/],
    [[200, { 'content-type': 'application/json; charset=nope' }, '1'], /charset "nope" is unknown/],
    [[200, JSON_TYPE, ''], /not valid JSON/],
    [[302, { location: '/elsewhere' }], /redirects are not followed/],
    [[200, JSON_TYPE, '{'], /the source at 127.0.0.1:\d+ failed/],
    [[200, JSON_TYPE, '['.repeat(99) + ']'.repeat(99)], /nested over the limit/],
    [[200, JSON_TYPE, Buffer.alloc(MAX_REPLY_BYTES + 1)], /over the limit of 16 MiB/],
  ])('reports a bad reply (%#)', async (reply, message) => {
    const { provider, requests } = await source([reply]);
    await expect(provider.answer(about('oslo'))).rejects.toThrow(message);
    expect(requests).toHaveLength(1);
  });
});

it('feeds a peer through a node with a source, which caches only what the service allows', async () => {
  const fresh = { ...JSON_TYPE, 'cache-control': 'no-store' };
  const { url } = await source([
    [200, fresh, '{"sky":"rain"}'],
    [200, JSON_TYPE, '{"sky":"sun"}'],
  ]);
  const sources = join(scratch(), 'weather.json');
  writeFileSync(sources, JSON.stringify({ url, subject: 'ex:weather/{city}' }));
  const uplink = await createAgent({ sources });
  onTestFinished(uplink.stop);
  const agent = await createAgent({ peers: uplink.addresses });
  onTestFinished(agent.stop);
  const ask = async () => {
    const { source, quads } = await agent.query({ subject: 'ex:weather/oslo', predicate: 'ex:weather/sky' });
    return `${source} ${quads[0][2]}`;
  };
  expect([await ask(), await ask(), await ask()]).toEqual(['peer "rain"', 'peer "sun"', 'cache "sun"']);
});

it("leaves a subscriber's answer standing through a 503", async () => {
  const { url } = await source([
    [200, { ...JSON_TYPE, 'cache-control': 'max-age=3' }, '{"sky":"rain"}'],
    [503],
  ]);
  const sources = join(scratch(), 'weather.json');
  writeFileSync(sources, JSON.stringify({ url, subject: 'ex:weather/{city}' }));
  const problems = [];
  const uplink = await createAgent({ sources, onProblem: ({ message }) => problems.push(message) });
  onTestFinished(uplink.stop);
  const agent = await createAgent({ peers: uplink.addresses });
  onTestFinished(agent.stop);
  const query = { subject: 'ex:weather/oslo' };
  const heard = [];
  agent.subscribe(query, ({ kind }) => heard.push(kind));
  await eventually(() => expect(heard).toContain('answer'));
  await eventually(() => expect(agent.query(query)).rejects.toThrow());
  // Long enough for the subscriber to ask again several times during the pause.
  await new Promise((resolve) => setTimeout(resolve, 1500));
  expect(problems.join()).toContain('status 503');
  expect(heard).not.toContain('invalid');
  expect((await agent.query(query, { allowStale: true })).quads[0][2]).toBe('"rain"');
});

describe('a URL template', () => {
  const fields = { url: 'http://127.0.0.1/v1/{city}/now?q={city}&key=1', subject: `${WEATHER}{city}` };

  it('never lets a query change the host, the other segments or the parameters', () => {
    const { template } = httpSourceConfig(fields);
    const unit = fc.constantFrom(...'a.é/\\?#&=@:;% ', '..', '%2e', '%2f', '%252f', '%00', '{city}', '$&');
    let filled = 0;
    const property = fc.property(fc.string({ unit, maxLength: 4 }), (name) => {
      const target = template.fill(about(name));
      if (!target) return;
      filled++;
      const url = new URL(target.url);
      expect([url.host, [...url.searchParams.keys()], url.hash]).toEqual(['127.0.0.1', ['q', 'key'], '']);
      expect(decodeURIComponent(url.pathname)).toMatch(/^\/v1\/[aé][aé. ]*\/now$/);
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
    expect(filled).toBeGreaterThan(20);
  });

  it('keeps to the listed values', () => {
    const { template } = httpSourceConfig({ ...fields, values: { city: ['oslo'] } });
    expect(['oslo', 'admin'].map((name) => Boolean(template.fill(about(name))))).toEqual([true, false]);
  });

  it.each([
    ['{"url":"http://{city}.localhost/","subject":"ex:{city}"}', /no \{variable\}/],
    ['{"url":"http://localhost{city}","subject":"ex:{city}"}', /no \{variable\}/],
    ['{"url":"file:///a"}', /starts with http/],
    ['{"url":"http://localhost/{town}","subject":"ex:{city}"}', /\{town\} is in "url" but not/],
    ['{"url":"http://localhost/","subjet":"ex:a"}', /did you mean "subject"/],
    ['{\n"url" 1}', /s.json:2: not valid JSON/],
  ])('refuses %s', async (text, message) => {
    const file = join(scratch(), 's.json');
    writeFileSync(file, text);
    await expect(loadHttpSource(file)).rejects.toThrow(message);
  });
});
