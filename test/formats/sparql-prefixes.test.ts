import { expect, test } from 'vitest';
import { withKnownPrefixes } from '../../src/formats/sparql-prefixes.js';

const PREFIXES = { straße: 'urn:s:', '': 'urn:e:', bad: 'urn:x> DROP ALL #' };

test.each([
  ['ASK { straße:a :b ?o }', 'PREFIX straße: <urn:s:> PREFIX : <urn:e:> '],
  ['ASK { bad:a constructor:b ?o }', ''],
  ['PREFIX straße: <urn:own:> ASK { straße:a ?p ?o }', ''],
  ['# PREFIX straße: <urn:own:>\nASK { straße:a ?p ?o }', 'PREFIX straße: <urn:s:> '],
])('declares what %j lacks', (query, added) =>
  expect(withKnownPrefixes(query, PREFIXES)).toBe(added + query),
);
