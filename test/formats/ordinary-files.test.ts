// Files as people and their programs really write them, most of them after a public bug report.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { InputError, LimitError, Notice } from '../../src/model/errors.js';
import { parseQuery } from '../../src/model/query.js';
import { textOf } from '../../src/model/terms.js';
import { openProvider } from '../../src/node/providers/open-provider.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

async function provide(name, content, options = {}) {
  const file = join(scratch(), name);
  writeFileSync(file, content);
  const notices = [];
  const onProblem = (notice) => {
    expect(notice).toBeInstanceOf(Notice);
    expect(notice).not.toBeInstanceOf(InputError);
    if (!notice.message.includes('plain table')) notices.push(notice.message.slice(file.length));
  };
  const provider = await openProvider(file, { ...options, onProblem });
  onTestFinished(() => provider.close?.());
  const quads = (input = {}) => provider.answer(parseQuery(input))?.quads ?? [];
  return {
    file,
    provider,
    notices,
    quads,
    values: (input?) => quads(input).map((quad) => textOf(quad[2])),
    rows: () => [...new Set(quads().map(([subject]) => subject.split('/').at(-1)))],
  };
}

describe('tables', () => {
  const HEADER = 'id,name,diesel\n';
  const ROWS = 's1,Harbour,1.62\ns2,Ring Road,1.58\n';

  it.each([
    '"id";"temp";"wind"\n"hill";"4.5";"12";\n"bay";"6.5";"20";\n',
    'id,temp,wind\nhill,4.5,12,,\nbay,6.5,20,,\n',
    'Weather\n\nid\ttemp\twind\nhill\t4.5\t12\t\nbay\t6.5\t20\t\n',
    '"id" , "temp" , "wind"\n"hill" , "4.5" , "12"\n"bay" , "6.5" , "20"\n',
  ])('keeps the header of %j', async (content) => {
    const { rows, values, notices } = await provide('t.csv', content);
    expect([rows(), values({ predicate: 'dp:t/wind' }), notices]).toEqual([
      ['hill', 'bay'],
      ['12', '20'],
      [],
    ]);
  });

  it('does not take data for the header when that is a title short', async () => {
    await expect(provide('t.csv', 'temp,wind\nhill,4.5,12\nbay,6.5,20\n')).rejects.toThrow(
      /:2: this row has 3 cells/,
    );
  });

  it.each([
    [`${HEADER},,EUR/l\n${ROWS}`, ':2: left out this row of units'],
    [`${HEADER}-,(text),[EUR/100 l]\n${ROWS}`, ':2: left out this row of units'],
    [`${HEADER},,-\n${ROWS}`, ':2: left out this row of units'],
    [`${HEADER},,m3\n${ROWS}`, ':2: left out this row of units'],
    [`${HEADER + ROWS}Total,,3.20\n`, ':4: left out this row of totals'],
    [`${HEADER + ROWS},TOTAL:,1.60\n`, ':4: left out this row of totals'],
    [`${HEADER}s1,Harbour,1.62\nSubtotal,,1.62\ns2,Ring Road,1.58\n`, ':3: left out this row of totals'],
  ])('leaves out what is not data in %j', async (content, notice) => {
    const { rows, notices } = await provide('t.csv', content);
    expect([rows(), notices]).toEqual([['s1', 's2'], [notice]]);
  });

  it('keeps a station that is called Total, and a first row with a word for a price', async () => {
    const { rows, notices } = await provide(
      't.csv',
      'name,diesel\nEsso,closed\nShell,1.62\nAral,1.5\nTotal,1.58\n',
    );
    expect([rows(), notices]).toEqual([['Esso', 'Shell', 'Aral', 'Total'], []]);
  });

  it('does the same in a table of places', async () => {
    const { values, notices } = await provide(
      'fuel.csv',
      'name,brand,lat,lon\n,,deg,deg\nA,x,43.70,7.4\nB,y,43.72,7.5\nTotal,,43.8,7.6\nTotal,,87.42,14.9\n',
    );
    const found = values({ category: 'fuel', at: { lat: 43.7, lon: 7.4 }, k: 9 });
    expect(found.filter((value) => /^[A-Z]/.test(value))).toEqual(['A', 'B', 'Total']);
    expect(notices).toEqual([':2: left out this row of units', ':6: left out this row of totals']);
  });

  it.each([
    [`${HEADER + ROWS},New one,1.70\n`, ['s1', 's2', '3']],
    [`${HEADER + ROWS}s2,New one,1.70\n`, ['s1', 's2', '3']],
    ['stop,n\n3,1\n7,2\n,3\n', ['3', '7', 'row-3']],
  ])('numbers only the row that has no name of its own in %j', async (content, names) => {
    const { rows, notices } = await provide('t.csv', content);
    expect([rows(), notices]).toEqual([
      names,
      [expect.stringMatching(/^:4: this row has no "\w+" of its own/)],
    ]);
  });

  it.each(['id,Price,price\na,1,2\n', 'name,lat,lon,price,Price\na,1,2,3,4\n'])(
    'tells of equal titles in %j',
    async (content) => {
      expect((await provide('t.csv', content)).notices).toEqual([
        expect.stringMatching(/^:1: two columns are named "price"/i),
      ]);
    },
  );
});

describe('RDF/XML', () => {
  const rdf = (body, entities = '') =>
    `<?xml version="1.0"?>\n<!DOCTYPE rdf:RDF [ ${entities} ]>
    <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="http://example.org/">${body}</rdf:RDF>`;
  const about = (body, entities?) =>
    rdf(`<rdf:Description rdf:about="urn:x:a">${body}</rdf:Description>`, entities);

  it.each([
    ['<e:p>before <![CDATA[<mid>]]> after</e:p>', 'before <mid> after'],
    ['<e:p>one <!-- c --> two<?pi x?>!</e:p>', 'one  two!'],
    [
      '<e:p rdf:parseType="Literal">Tea &amp; cake <b>if 1 &lt; 2</b></e:p>',
      'Tea &amp; cake <b>if 1 &lt; 2</b>',
    ],
    [
      '<e:p rdf:parseType="Literal"><a t="&quot;&amp;"><![CDATA[<]]></a></e:p>',
      '<a t="&quot;&amp;">&lt;</a>',
    ],
    [
      '<e:p rdf:parseType="Literal"><e:b><e:i>x</e:i></e:b></e:p>',
      '<e:b xmlns:e="http://example.org/"><e:i>x</e:i></e:b>',
    ],
  ])('reads %s', async (body, text) => {
    expect((await provide('a.rdf', about(body))).values()).toEqual([text]);
  });

  it('expands entities that hold entities', async () => {
    const entities = `<!ENTITY bus "&site;bus/"> <!ENTITY site "http://example.org/"> <!ENTITY m "M&#105;ll &amp; Jo's">`;
    const body = '<rdf:Description rdf:about="&bus;7"><e:stop>&m;</e:stop></rdf:Description>';
    expect((await provide('a.rdf', rdf(body, entities))).values({ subject: 'ex:bus/7' })).toEqual([
      "Mill & Jo's",
    ]);
  });

  it('bounds the expansion', async () => {
    const levels = Array.from({ length: 12 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`);
    await expect(
      provide('a.rdf', about('<e:p>&e12;</e:p>', `<!ENTITY e0 "ha">${levels.join('')}`)),
    ).rejects.toThrow(LimitError);
    await expect(provide('a.rdf', about('', '<!ENTITY a "&b;"><!ENTITY b "&a;">'))).rejects.toThrow(
      /holds itself/,
    );
  });
});

describe('Turtle and JSON-LD', () => {
  const FOUR_TERMS = '\n<urn:x:s> <urn:x:p> <urn:x:o1> <urn:x:o2> .\n';

  it.each(['a.ttl', 'a.nt', 'a.trig'])('refuses a missing comma in %s', async (name) => {
    await expect(provide(name, FOUR_TERMS)).rejects.toThrow(/:2: not valid Turtle.*may be missing/);
  });

  it('reads graphs only where the syntax has them', async () => {
    const graph = '<urn:x:g> { <urn:x:s> <urn:x:p> 1 }';
    expect((await provide('a.nq', FOUR_TERMS)).quads()[0]).toHaveLength(4);
    expect((await provide('a.trig', graph)).quads()[0]).toHaveLength(4);
    await expect(provide('a.ttl', graph)).rejects.toThrow(/:1: .*\.trig/);
  });

  it('reads a literal with every control character', async () => {
    const controls = String.fromCharCode(...Array(32).keys(), 0x7f, 0x85);
    expect((await provide('a.ttl', `<urn:x:s> <urn:x:p> """${controls}""" .`)).values()).toEqual([controls]);
  });

  it('keeps the digits of long integers', async () => {
    const json = '{"@id":"urn:x:s","urn:x:p":[9007199254740993,-8000000000000000,7,"9007199254740995"]}';
    expect((await provide('a.jsonld', json)).values()).toEqual([
      '9007199254740993',
      '-8000000000000000',
      '7',
      '9007199254740995',
    ]);
  });
});

describe('a file with nothing in it', () => {
  it.each([
    ['a.ttl', '@prefix ex: <http://example.org/> .\n# no alerts today\n'],
    ['a.ttl', ''],
    ['a.jsonld', '[]'],
    ['a.csv', 'id,text\n'],
    ['a.csv', '\ufeff\r\n'],
    ['a.geojson', '{"type":"FeatureCollection","features":[]}'],
  ])('provides nothing, with a notice: %s, %j', async (name, content) => {
    const { quads, notices } = await provide(name, content);
    expect([quads(), notices.length]).toEqual([[], 1]);
  });

  it('takes the place of what the file held before', async () => {
    const { file, provider } = await provide('a.ttl', '<urn:x:s> <urn:x:p> "storm" .', { watch: true });
    const alerts = async () => (await provider.answer(parseQuery({ subject: 'urn:x:s' })))?.quads ?? [];
    expect(await alerts()).toHaveLength(1);
    writeFileSync(file, '# no alerts today\n');
    await eventually(async () => expect(await alerts()).toEqual([]));
  });
});

describe.each([
  ['NFC', 'NFD'],
  ['NFD', 'NFC'],
])('a name saved in %s and typed in %s', (saved, typed) => {
  const [asSaved, asTyped] = [(text) => text.normalize(saved), (text) => text.normalize(typed)];

  it('is found in RDF', async () => {
    const { values } = await provide(
      'a.ttl',
      asSaved('<http://example.org/é/café> <http://example.org/größe> "Zürich" .'),
    );
    for (const [part, term] of Object.entries({
      subject: 'ex:é/café',
      predicate: 'ex:größe',
      object: '"Zürich"',
    }))
      expect(values({ [part]: asTyped(term) }), part).toEqual([asSaved('Zürich')]);
  });

  it('is found in a table and among places', async () => {
    const table = await provide(asSaved('cafés.csv'), asSaved('id,größe\nZürich,3\n'));
    expect(
      table.values({ subject: asTyped('dp:cafés/Zürich'), predicate: asTyped('dp:cafés/größe') }),
    ).toEqual(['3']);
    const places = await provide('p.csv', asSaved('name,category,city,lat,lon\nA,café,Zürich,1,1\n'));
    expect(places.values({ category: asTyped('café'), in: asTyped('Zürich') })).toContain('A');
  });
});
