import oxigraph from 'oxigraph';
import { describe, expect, test } from 'vitest';
import { graphAsJsonResults } from '../../src/rdfjs/sparql/results.js';
import { fileWith } from '../lab/files.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';
import { start, swarmOf, valuesOf } from './peers.js';
import { PREFIXES, randomData, randomQuery, rowsOf } from './random-sparql.js';

const QUERIES_PER_DATASET = Number(process.env.SPARQL_QUERIES ?? 12);

function engineAlone(texts) {
  const store = new oxigraph.Store();
  for (const text of texts) store.load(text, { format: 'application/trig' });
  return (query) => {
    const isGraph = /^(CONSTRUCT|DESCRIBE)/m.test(query);
    const text = store.query(query, { results_format: isGraph ? 'nt' : 'json' });
    return rowsOf(JSON.parse(isGraph ? graphAsJsonResults(text) : text));
  };
}

const people = (count, describePerson) =>
  Array.from({ length: count }, (_, index) => `:p${index} ${describePerson(index)} .`).join('\n');

describe("over three peers, results equal the engine's own on the union of the data", () => {
  const queriesOf = (seed) =>
    Array.from({ length: QUERIES_PER_DATASET }, (_, index) => randomQuery(`${seed} ${index}`));

  test('with nothing cached', async () => {
    const { agent } = await swarmOf(randomData(1), { cacheBytes: 1 });
    const expected = engineAlone(randomData(1));
    let withRows = 0;
    for (const query of queriesOf(1)) {
      const result = await agent.sparql(query);
      expect({ rows: rowsOf(result), complete: result.complete }, query).toEqual({
        rows: expected(query),
        complete: true,
      });
      if (result.results?.bindings.length) withRows++;
    }
    expect(withRows).toBeGreaterThan(QUERIES_PER_DATASET / 4);
  });

  test('and again offline after a restart', async () => {
    const data = scratch();
    const { agent, goOffline } = await swarmOf(randomData(2), { data });
    const expected = engineAlone(randomData(2));
    for (const query of queriesOf(2))
      expect(rowsOf(await agent.sparql(query)), query).toEqual(expected(query));
    await goOffline();
    await agent.stop();
    const restarted = await start({ data });
    for (const query of queriesOf(2)) {
      const result = await restarted.sparql(query);
      expect({ rows: rowsOf(result), complete: result.complete }, query).toEqual({
        rows: expected(query),
        complete: true,
      });
    }
  });
});

test('selective joins move under a hundredth of the data, and run again offline', async () => {
  // Each is about another person, so that none is helped by what an earlier one fetched.
  const queries = {
    n8: 'SELECT ?name { ?friend :name ?name . ?who a :Person ; :knows ?friend ; :mail "m7" }',
    n18: 'SELECT ?name { ?who :id 17 ; :knows/:name ?name }',
    n28: 'SELECT ?name { ?who :knows ?friend OPTIONAL { ?friend :name ?name } FILTER (?who = :p27) }',
    n38: 'SELECT ?name { ?who :name ?name { :p37 :knows? ?who } UNION { :nobody :knows ?who } MINUS { ?who :mail "m37" } }',
  };
  const texts = [
    people(3000, (index) => `a :Person ; :name "n${index}" ; :id ${index}`),
    people(3000, (index) => `a :Person ; :mail "m${index}" ; :knows :p${index + 1}`),
  ];
  const data = scratch();
  const { agent, ask, goOffline } = await swarmOf(texts, { data });
  const fetchedBytes = async () => (await agent.status()).stats.bytesFetched;
  for (const [name, query] of Object.entries(queries)) {
    const before = await fetchedBytes();
    expect(valuesOf(await ask(query), 'name')).toEqual([name]);
    expect((await fetchedBytes()) - before, query).toBeLessThan(texts.join('').length / 100);
  }
  await goOffline();
  await agent.stop();
  const restarted = await start({ data });
  for (const [name, query] of Object.entries(queries)) {
    const again = await restarted.sparql(PREFIXES + query);
    expect([valuesOf(again, 'name'), again.complete]).toEqual([[name], true]);
  }
});

test('blank nodes of two files of one node stay apart, and join within their file', async () => {
  const files = [':a :at [ :city "Oslo" ] .', ':b :at [ :city "Rome" ; :zip "1" ] .'].map((text) =>
    fileWith('d.ttl', PREFIXES + text),
  );
  const agent = await start({ provide: files });
  const cities = async (pattern) =>
    valuesOf(await agent.sparql(`${PREFIXES}SELECT ?city { ${pattern} }`), 'city');
  expect(await cities(':a :at [ :city ?city ]')).toEqual(['Oslo']);
  expect(await cities('[ :zip "1" ; :city ?city ]')).toEqual(['Rome']);
});

test('a result says when it is stale, and when it may be incomplete', async () => {
  const { ask, goOffline } = await swarmOf([':a :p "x" . :b :q "y" .'], { provider: { ttlMs: 1000 } });
  expect(await ask('ASK { :a :p ?o }')).toMatchObject({ boolean: true, stale: false, complete: true });
  await goOffline();
  await eventually(async () =>
    expect(await ask('ASK { :a :p ?o }')).toMatchObject({ boolean: true, stale: true }),
  );
  expect(await ask('ASK { :b :q ?o }')).toMatchObject({ boolean: false, complete: false });
});

test('a query that is run again sees new data, and calls RAND anew', async () => {
  const { agent, ask } = await swarmOf([':a :p "x" .']);
  const query = 'SELECT ?o { :a :p ?o }';
  expect(valuesOf(await ask(query), 'o')).toEqual(['x']);
  await agent.provide({ quads: [['http://e.example/a', 'http://e.example/p', '"y"']] });
  expect(valuesOf(await ask(query), 'o')).toEqual(['x', 'y']);
  const draw = async () => valuesOf(await ask('SELECT (RAND() AS ?r) {}'), 'r');
  expect(await draw()).not.toEqual(await draw());
});

test('terms are read as the engine reads them', async () => {
  const { agent } = await swarmOf(['<http://e.example/a-b/é> :p "line\\n\\"> . <x> <y> \\"z"@en-GB .']);
  for (const query of [
    'BASE <http://e.example/x/y> ASK { <../a-b/é> </p> ?o }',
    'PREFIX e: <http://e.example/> ASK { e:a\\-b\\/é ?p """line\n"> . <x> <y> "z"""@EN-gb }',
    'ASK { <http://e.example/a-b/\\u00E9> ?p ?o FILTER (DATATYPE(?o) = rdf:langString) }',
  ]) {
    expect((await agent.sparql(query)).boolean, query).toBe(true);
  }
});

test('what would fetch or change anything, or is not SPARQL, is refused with its cause', async () => {
  const agent = await start();
  for (const [query, message] of [
    ['SELECT * { SERVICE SILENT <urn:x:y> { ?s ?p ?o } }', /SERVICE is refused/],
    ['ASK { FILTER EXISTS { { SELECT * { SERVICE ?x {} } } } }', /SERVICE is refused/],
    ['SELECT * FROM NAMED <urn:x:y> {}', /FROM is refused/],
    ['INSERT DATA { <a:a> <a:b> <a:c> }', /updates are refused/],
    ['LOAD <urn:x:y>', /updates are refused/],
    [' # nothing', /is empty/],
    ['SELECT * {\n?s ?p\n}', /^line 3: .*"}" is not expected here$/],
    ['SELECT * { ?s ?p ?o', /ends too soon/],
    ['SELECT * { ?s nope:p ?o }', /prefix: nope/],
    [`ASK ${'{'.repeat(20_000)}${'}'.repeat(20_000)}`, /nested too deeply/],
    [`ASK {} #${'x'.repeat(70_000)}`, /over the limit of 65536 characters/],
    [undefined, /must be text/],
  ]) {
    await expect(agent.sparql(query), query?.slice(0, 60)).rejects.toThrow(message);
  }
  expect((await agent.sparql('ASK { FILTER ("SERVICE FROM" != "") }')).boolean).toBe(true);
});

test('the engine gives a number by its value, while a plain query gives it as it was written', async () => {
  const { agent, ask } = await swarmOf([':p :n "007"^^<http://www.w3.org/2001/XMLSchema#int> .']);
  expect(valuesOf(await ask('SELECT ?n { :p :n ?n }'), 'n')).toEqual(['7']);
  expect(JSON.stringify((await agent.query({ subject: 'http://e.example/p' })).quads)).toContain('007');
});

test('a query is stopped at its time limit or by its signal, and others are served meanwhile', async () => {
  const { agent, ask } = await swarmOf([people(300, (index) => `:n ${index}`)]);
  const endless = 'SELECT (COUNT(*) AS ?n) { ?a :n ?b . ?c :n ?d . ?e :n ?f . ?g :n ?h . ?i :n ?j }';
  const stopping = new AbortController();
  const running = ask(endless, { signal: stopping.signal, timeoutMs: 100_000 }).catch((error) => error);
  await expect(ask(endless, { timeoutMs: 1500 })).rejects.toThrow(/stopped at its limit of 1.5 s/);
  expect((await ask('ASK { :p1 :n 1 }')).boolean).toBe(true);
  expect((await agent.query({ subject: 'http://e.example/p2' })).quads).toHaveLength(1);
  stopping.abort();
  expect((await running).name).toBe('AbortError');
});
