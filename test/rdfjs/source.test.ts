import { once } from 'node:events';
import { QueryEngine } from '@comunica/query-sparql-rdfjs-lite';
import { DataFactory, Store } from 'n3';
import { expect, test } from 'vitest';
import { toSource } from '../../src/rdfjs/index.js';
import { swarmOf } from './peers.js';
import { PREFIXES } from './random-sparql.js';

const { defaultGraph, literal, variable } = DataFactory;
const iri = (name) => DataFactory.namedNode(`http://e.example/${name}`);
const DATA = [
  ':a :knows :b ; :at [ :city "Oslo"@no ] . :g { :a :knows :c }',
  ':b :age 30 ; :at [ :city "Rome" ] .',
];

async function read(stream) {
  const store = new Store();
  await once(store.import(stream), 'end');
  return store;
}

test('N3 reads its matches, by any term and graph', async () => {
  const source = toSource((await swarmOf(DATA)).agent);
  const count = async (...pattern) => (await read(source.match(...pattern))).size;
  expect(await count()).toBe(7);
  expect(await count(variable('s'), iri('knows'))).toBe(2);
  expect(await count(null, iri('knows'), null, defaultGraph())).toBe(1);
  expect(await count(null, null, null, iri('g'))).toBe(1);
  expect(await count(null, null, literal('Oslo', 'no'))).toBe(1);
  expect(await count(iri('nobody'))).toBe(0);
  expect(await count(literal('x'))).toBe(0);
  const [address] = (await read(source.match(iri('b'), iri('at')))).getObjects();
  expect((await read(source.match(address))).getObjects()).toEqual([literal('Rome')]);
});

test('Comunica joins over two peers, through blank nodes too', async () => {
  const sources = [toSource((await swarmOf(DATA)).agent)];
  const query = `${PREFIXES}SELECT ?age ?city { :a :knows ?who . ?who :age ?age ; :at [ :city ?city ] }`;
  const rows = await (await new QueryEngine().queryBindings(query, { sources })).toArray();
  expect(rows.map((row) => [row.get('age').value, row.get('city').value])).toEqual([['30', 'Rome']]);
});

test('offline, what is cached still matches, and the rest is an error and not an empty stream', async () => {
  const { agent, goOffline } = await swarmOf(DATA);
  const source = toSource(agent);
  await read(source.match(iri('b')));
  await goOffline();
  expect((await read(source.match(iri('b'), iri('age')))).size).toBe(1);
  await expect(read(source.match(iri('a')))).rejects.toMatchObject({ code: 'UNREACHABLE' });
});
