import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { readRdf } from '../../src/formats/rdf/reader.js';
import { LimitError } from '../../src/model/errors.js';

const read = (text, options = {}) => readRdf(text, { file: '/some/folder/data', ...options });
const xml = (body, doctype = '') =>
  `<?xml version="1.0"?>${doctype}\n<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="urn:e:">\n${body}</rdf:RDF>`;

test.each([
  ['turtle', '\uFEFF@prefix e: <urn:e:> .\ne:a\n  e:p "x"@EN ;\n  e:q e:b .', [3, 4]],
  ['turtle', '<urn:e:a> <urn:e:p> "x"@en .\r\n<urn:e:a> <urn:e:q> <urn:e:b> .', [1, 2]],
  [
    'rdf/xml',
    `\n${xml('<rdf:Description rdf:about="urn:e:a">\n<e:p xml:lang="en">x</e:p>\n<e:q rdf:resource="urn:e:b"/></rdf:Description>')}`,
    [5, 6],
  ],
  [
    'json-ld',
    '{\n"e:p": {"@value": "x", "@language": "en"},\n"e:q": {"@id": "e:b"},\n"@id": "e:a", "@context": {"e": "urn:e:"}}',
    [2, 3],
  ],
])('reads %s, with lines', async (syntax, text, lines) => {
  expect(await read(text)).toMatchObject({
    syntax,
    lines,
    quads: [
      ['urn:e:a', 'urn:e:p', '"x"@en'],
      ['urn:e:a', 'urn:e:q', 'urn:e:b'],
    ],
  });
});

test('gives the same blank labels each time, and keeps the folder out of IRIs', async () => {
  for (const _ of [1, 2]) {
    expect((await read('_:x <#p> [], _:x .')).quads).toEqual([
      ['_:b0', 'file:///data#p', '_:b1'],
      ['_:b0', 'file:///data#p', '_:b0'],
    ]);
  }
});

test('keeps the graph of a quad', async () => {
  expect((await read('<urn:a> <urn:b> <urn:c> <urn:g> .')).quads).toEqual([
    ['urn:a', 'urn:b', 'urn:c', 'urn:g'],
  ]);
});

test.each([
  ['\n\ndp:a dp:b dp:c .', /:3: the prefix "dp:" is not declared; add "@prefix dp: <urn:daypack:> ."/],
  ['<urn:a> <urn:b> "c"\n<urn:d> <urn:e> <urn:f> .', /:2: not valid Turtle.*may be missing/],
  ['<urn:a> <urn:b> “c” .', /straight quotes/],
  ['BEGIN:VCALENDAR\nVERSION:2.0\n', /this is a calendar/],
  ['{"a": 1\n"b": 2}', /:2: not valid JSON: comma expected/],
  [xml('<e:A>\n</e:B>'), /:4: not valid RDF\/XML/],
  [xml('<e:A/>').slice(0, -10), /not valid RDF\/XML: unclosed tag/],
])('names the line and cause of a fault: %j', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test('fetches no remote context or entity', async () => {
  let requests = 0;
  const server = createServer((_, response) => response.end(`{"@context": {}, "n": ${++requests}}`));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}/c`;
  for (const context of [url, [{}, url], { '@version': 1.1, '@import': url }])
    await expect(read(JSON.stringify({ '@context': context, 'urn:p': 1 }))).rejects.toThrow(/never fetched/);
  for (const entity of [`x SYSTEM "${url}"`, `% x SYSTEM "${url}"`])
    await expect(read(xml('<e:A e:p="&x;"/>', `<!DOCTYPE r [<!ENTITY ${entity}>]>`))).rejects.toThrow(
      /never loaded/,
    );
  expect((await read(xml('<e:A/>', `<!DOCTYPE r SYSTEM "${url}">`))).quads).toHaveLength(1);
  expect(requests).toBe(0);
});

test('expands plain entities', async () => {
  const { quads } = await read(xml('<e:A rdf:about="&e;a"/>', '<!DOCTYPE r [<!ENTITY e "urn:e:">]>'));
  expect(quads[0][0]).toBe('urn:e:a');
});

test.each([
  [
    'one entity many times',
    xml(`<e:A e:p="${'&a;'.repeat(2000)}"/>`, `<!DOCTYPE r [<!ENTITY a "${'x'.repeat(2000)}">]>`),
  ],
  ['deep XML', xml('<e:A><e:p>'.repeat(10_000))],
  ['deep Turtle', `<urn:a> <urn:p> ${'[ <urn:p> '.repeat(10_000)}`],
  ['deep JSON', '{"urn:p":'.repeat(10_000)],
])('refuses %s', async (_, text) => {
  await expect(read(text)).rejects.toThrow(LimitError);
});

test('a JSON-LD key outside the context is dropped, or refused if strict', async () => {
  const text = '{"@context": {"start": "urn:e:start"},\n"strat": 1}';
  expect((await read(text)).quads).toEqual([]);
  await expect(read(text, { strict: true })).rejects.toThrow(/:2: "strat" .* did you mean "start"/);
});
