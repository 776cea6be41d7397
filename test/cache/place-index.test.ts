import { expect, it } from 'vitest';
import { Entry } from '../../src/cache/entry.js';
import { PlaceIndex } from '../../src/cache/place-index.js';
import { parseQuery } from '../../src/model/query.js';
import { PlaceProvider } from '../../src/provider/place-provider.js';
import { clientOf, ORIGINS, offset, shopsAt } from '../geo/support.js';

const origin = ORIGINS['the date line'];
const places = shopsAt([offset(origin, 0, 0), offset(origin, 0, 400)]);
const near = (east, north, category = 'shop') => parseQuery({ category, at: offset(origin, east, north) });

it('finds an entry on both sides of the date line, while it is fresh and until it is removed', () => {
  const query = near(5, 5);
  const entry = new Entry({ query, ...new PlaceProvider({ places }).answer(query) }, 100, 1);
  const index = new PlaceIndex();
  index.add(entry);
  expect([near(-300, 0), near(300, 0)].map((other) => index.find(other, 99))).toEqual([entry, entry]);
  expect(index.find(near(0, 201), 99)).toBeUndefined();
  expect(index.find(near(300, 0, 'cafe'), 99)).toBeUndefined();
  expect(index.find(near(300, 0), 100)).toBeUndefined();
  index.remove(entry);
  expect([near(-300, 0), near(300, 0)].map((other) => index.find(other, 0))).toEqual([undefined, undefined]);
});

it('keeps one copy of a value that misses outside its circle fetch again', () => {
  const { ask, cache } = clientOf(new PlaceProvider({ places }, { scheme: 'ac' }));
  const hits = [
    [-990, 190],
    [990, 190],
    [-990, -990],
    [0, 900],
  ].map((xy) => ask({ at: offset(origin, ...xy) }).hit);
  expect(hits).toEqual([false, false, false, false]);
  expect(cache.size).toBe(2);
});
