import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SCOPE_SCHEMES } from '../../src/geo/valid-scope.js';
import { PlaceProvider } from '../../src/provider/place-provider.js';
import { bruteForce, clientOf, ORIGINS, offset, rimOf, shopsAt } from './support.js';

const numRuns = Number(process.env.DAYPACK_PROPERTY_RUNS ?? 10);

// A coarse grid gives duplicates, points in line, points on one circle and ties; a fine one gives none.
const coarse = fc.integer({ min: -3, max: 3 }).map((step) => step / 3);
const fine = fc.noBias(fc.integer({ min: -1e6, max: 1e6 })).map((step) => step / 1e6);
const spot = fc.oneof(fc.tuple(coarse, coarse), fc.tuple(fine, fine));
const spots = (one) => fc.array(one, { minLength: 1, maxLength: 25, size: 'max' });
const layout = fc.oneof(
  spots(spot),
  spots(fc.tuple(coarse, coarse)),
  spots(fine.map((x) => [x, 0])),
  spots(coarse.map((x) => [x, x])),
  spots(fc.tuple(coarse, coarse, fine).map(([x, y, hair]) => [x + hair * 1e-11, y])),
  spot.chain((one) => spots(fc.constant(one))),
  spot.map((one) => [one]),
);
const search = fc.oneof(
  fc.constant({}),
  fc.record({ k: fc.integer({ min: 1, max: 6 }) }),
  fc.record(
    { radius: fc.integer({ min: 1, max: 9 }), k: fc.integer({ min: 1, max: 6 }) },
    { requiredKeys: ['radius'] },
  ),
);
const trip = fc.array(fc.tuple(spot, search), { minLength: 20, maxLength: 20 });
const scale = fc.constantFrom(3, 900, 900, 50_000, 9_000_000);

describe.each(SCOPE_SCHEMES)('with %s scopes, a cached answer equals brute force', (scheme) => {
  it.each(Object.entries(ORIGINS))('at %s', (_, origin) => {
    let scopedHits = 0;
    const property = fc.property(layout, trip, scale, (points, steps, metres) => {
      const pointAt = ([x, y], spread = 1) => offset(origin, x * metres * spread, y * metres * spread);
      const places = shopsAt(points.map((point) => pointAt(point)));
      const { ask } = clientOf(new PlaceProvider({ places }, { scheme }));
      const check = (input) => {
        const result = ask(input);
        expect(result.ids).toEqual(bruteForce(places, input));
        scopedHits += Number(result.scoped);
        return result;
      };
      for (const [index, [point, { k, radius }]] of steps.entries()) {
        const input = {
          at: pointAt(point, index % 5 === 4 ? 4 : 1),
          k,
          radiusMetres: radius && (radius * metres) / 3,
        };
        const { hit, answer, ids } = check(input);
        for (const at of hit ? [] : rimOf(answer.scope)) {
          expect(bruteForce(places, { ...input, at }).sort()).toEqual(ids.toSorted());
        }
      }
    });
    fc.assert(property, { seed: 4, numRuns });
    expect(scopedHits).toBeGreaterThan(numRuns * 3);
  });
});

it('searches a large covering answer as it does a small one', () => {
  const origin = ORIGINS['the north pole'];
  const places = shopsAt(
    Array.from({ length: 900 }, (_, at) => offset(origin, (at % 30) * 50 - 700, (at % 29) * 50 - 700)),
  );
  const { ask } = clientOf(new PlaceProvider({ places }));
  ask({ at: origin, radiusMetres: 800 });
  for (const search of [{}, { k: 9 }, { radiusMetres: 150 }, { radiusMetres: 150, k: 4 }]) {
    const input = { at: offset(origin, 125, -75), ...search };
    expect(ask(input)).toMatchObject({ hit: true, ids: bruteForce(places, input) });
  }
});

describe('a covering answer', () => {
  const origin = ORIGINS['the date line'];
  const east = (metres) => offset(origin, metres, 0);
  const places = shopsAt([-400, -100, 50, 300, 700, 2000].map(east));
  const hitAfter = (first, second) => {
    const { ask } = clientOf(new PlaceProvider({ places }));
    ask(first);
    const { hit, ids } = ask(second);
    expect(ids).toEqual(bruteForce(places, second));
    return hit;
  };
  const wide = { at: origin, radiusMetres: 1000 };

  it.each([
    ['a smaller circle inside a circle', true, wide, { at: east(-300), radiusMetres: 600 }],
    ['a circle that reaches outside', false, wide, { at: east(300), radiusMetres: 701 }],
    ['the nearest, from a circle', true, wide, { at: east(600) }],
    ['the nearest, when an unknown place could be nearer', false, wide, { at: east(900) }],
    ['the k nearest, from a circle', true, wide, { at: east(-50), k: 4 }],
    ['more places than a circle holds', false, wide, { at: origin, k: 6 }],
    ['the same circle, cut to k', true, wide, { ...wide, k: 50 }],
    ['a whole circle, from one cut to k', false, { ...wide, k: 2 }, wide],
    ['a circle, from the k nearest', true, { at: origin, k: 5 }, { at: east(100), radiusMetres: 450 }],
    ['fewer, from the k nearest', true, { at: origin, k: 5 }, { at: east(-700), k: 2 }],
    ['more, from the k nearest', false, { at: origin, k: 2 }, { at: origin, k: 3 }],
    ['an empty circle, from the nearest', true, { at: east(1500) }, { at: east(1600), radiusMetres: 100 }],
    [
      'anything, from a list of all',
      true,
      { at: origin, k: 7 },
      { at: { lat: 50, lon: 0 }, radiusMetres: 3e7 },
    ],
  ])('%s: hit is %s', (_, hit, first, second) => {
    expect(hitAfter(first, second)).toBe(hit);
  });
});
