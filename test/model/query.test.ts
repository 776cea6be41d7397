import { expect, test } from 'vitest';
import { LimitError } from '../../src/model/errors.js';
import { parseQuery } from '../../src/model/query.js';

const at = { lat: 60, lon: 10 };

test.each([
  [{ subject: 'ex:a' }, { subject: '<http://example.org/a>', predicate: '?p', object: '_' }],
  [{ predicate: 'a' }, { predicate: 'rdf:type' }],
  [{ object: '"x"' }, { object: '"x"^^xsd:string' }],
  [{ object: '"x"@EN' }, { object: '"x"@en' }],
  [{ object: '5' }, { object: '"5"^^xsd:integer' }],
  [
    { category: 'Fast_Food', at },
    { category: ' fast food', at, k: 1, by: 'line' },
  ],
])('%j means %j', (one, other) => expect(parseQuery(one).key).toBe(parseQuery(other).key));

test.each([
  [{ subject: 'traffic' }, 'is not a term'],
  [{ subject: 'wx:today' }, 'prefix "wx:" is unknown'],
  [{ subject: 'constructor:x' }, 'is unknown'],
  [{ subject: '"x"' }, 'only the object'],
  [{ subject: '_:b0' }, 'blank node'],
  [{ object: '"x' }, 'is not a literal'],
  [{ category: 'cafe', at: { lat: 91, lon: 0 } }, 'at.lat'],
  [{ category: 'cafe', at, k: 0 }, "query's k"],
  [{ category: 'cafe', at, radius: 5 }, 'no field "radius"'],
  [{ category: 'cafe', at, in: 'Krems' }, 'named place'],
])('%j is refused', (input, message) => expect(() => parseQuery(input)).toThrow(message));

test('a term past the limit is refused', () => {
  expect(() => parseQuery({ subject: `ex:${'a'.repeat(5000)}` })).toThrow(LimitError);
});
