import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { distanceMetres } from '../../../src/geo/distance.js';
import { RoadNetwork } from '../../../src/geo/roads/road-network.js';
import { networkDistanceMetres, scopeContains } from '../../../src/geo/scope-geometry.js';
import { SCOPE_SCHEMES } from '../../../src/geo/valid-scope.js';
import { scopeBytes } from '../../../src/model/scope.js';
import { PlaceProvider } from '../../../src/provider/place-provider.js';
import { clientOf, ORIGINS, offset, rimOf, shopsAt } from '../support.js';
import { dijkstraOn } from './dijkstra.js';

const numRuns = Number(process.env.DAYPACK_PROPERTY_RUNS ?? 25);
const SIDE = 4;
const BLOCK_METRES = 100;

// Points on junctions and half way between give ties; missing and one-way streets give traps and islands.
const coarse = fc.integer({ min: 0, max: 6 }).map((half) => (half * BLOCK_METRES) / 2);
const fine = fc.noBias(fc.integer({ min: -5000, max: 35_000 })).map((centimetres) => centimetres / 100);
const spot = fc.oneof(fc.tuple(coarse, coarse), fc.tuple(fine, coarse), fc.tuple(fine, fine));
const node = fc.nat(SIDE * SIDE - 1);
const street = fc.noBias(fc.constantFrom('both', 'both', 'both', 'forward', 'backward', 'none'));
const town = fc.record({
  origin: fc.constantFrom(...Object.values(ORIGINS)),
  streets: fc.array(street, { minLength: 24, maxLength: 24 }),
  bridges: fc.array(fc.tuple(node, node, street), { maxLength: 3 }),
  shops: fc.array(spot, { minLength: 1, maxLength: 7 }),
  twins: fc.nat(2),
  trip: fc.array(fc.tuple(spot, fc.constantFrom(1, 1, 1, 2, 3)), { minLength: 12, maxLength: 12 }),
});

function roadsOf({ origin, streets, bridges }) {
  const corners = Array.from({ length: SIDE * SIDE }, (_, at) => at);
  const nodes = corners.map((at) =>
    offset(origin, (at % SIDE) * BLOCK_METRES, Math.floor(at / SIDE) * BLOCK_METRES),
  );
  const pairs = corners.flatMap((at) => [
    ...(at % SIDE < SIDE - 1 ? [[at, at + 1]] : []),
    ...(at + SIDE < corners.length ? [[at, at + SIDE]] : []),
  ]);
  const segments = [[0, 1, 'both'], ...pairs.map((pair, at) => [...pair, streets[at]]), ...bridges]
    .filter(([a, b, kind]) => a !== b && kind !== 'none')
    .map(([a, b, kind]) =>
      kind === 'backward' ? { from: b, to: a, oneWay: true } : { from: a, to: b, oneWay: kind !== 'both' },
    );
  return new RoadNetwork(nodes, segments);
}

it.each(SCOPE_SCHEMES)('with %s scopes, a cached answer by road equals Dijkstra', (scheme) => {
  let scopedHits = 0;
  const property = fc.property(town, (plan) => {
    const roads = roadsOf(plan);
    const places = shopsAt(
      [...plan.shops, ...plan.shops.slice(0, plan.twins)].map((xy) => offset(plan.origin, ...xy)),
    );
    const { nearest } = dijkstraOn(roads, places);
    const { ask } = clientOf(new PlaceProvider({ places, roads }, { scheme }));
    for (const [xy, k] of plan.trip) {
      const at = offset(plan.origin, ...xy);
      const { ids, hit, scoped, answer } = ask({ at, k, by: 'road' });
      expect(ids).toEqual(nearest(at, k));
      scopedHits += Number(scoped);
      for (const point of hit ? [] : rimOf(answer.scope)) expect(nearest(point, k)).toEqual(ids);
    }
  });
  fc.assert(property, { seed: SCOPE_SCHEMES.indexOf(scheme), numRuns });
  expect(scopedHits).toBeGreaterThan(numRuns / 2);
});

it('routes as short as Dijkstra does, and snaps to the nearest road', () => {
  const property = fc.property(town, spot, spot, (plan, ...ends) => {
    const roads = roadsOf(plan);
    const [from, to] = ends.map((xy) => offset(plan.origin, ...xy));
    const [way] = dijkstraOn(roads, shopsAt([to])).rank(from);
    const route = roads.route(from, to);
    expect(route?.metres).toBe(way && way.alongMm / 1000);
    const drawn = route?.points
      .slice(1)
      .reduce((sum, point, at) => sum + distanceMetres(route.points[at], point), 0);
    expect(drawn ?? 0).toBeCloseTo(route?.metres ?? 0, 1);

    const gaps = roads.segments.flatMap(({ lengthMm }, segment) =>
      Array.from({ length: 21 }, (_, step) =>
        distanceMetres(from, roads.pointAlong(segment, (lengthMm * step) / 20)),
      ),
    );
    expect(distanceMetres(from, roads.snap(from).point)).toBeLessThan(Math.min(...gaps) + 0.01);
  });
  fc.assert(property, { seed: 4, numRuns: numRuns * 4 });
});

describe('a ring road with two shops', () => {
  const at = (east, north) => offset(ORIGINS['60° north'], east, north);
  const nodes = [at(0, 0), at(1000, 0), at(1000, 1000), at(0, 1000)];
  const places = shopsAt([at(400, 0), at(1000, 600)]);
  const ring = (oneWay, scheme?) => {
    const roads = new RoadNetwork(
      nodes,
      nodes.map((_, from) => ({ from, to: (from + 1) % 4, oneWay })),
    );
    return clientOf(new PlaceProvider({ places, roads }, { scheme }));
  };

  it('sends a driver on along a one-way street, past the shop just behind', () => {
    const { ask } = ring(true);
    expect(ask({ at: at(450, 0) }).ids).toEqual([places[0].id]);
    expect(ask({ at: at(450, 0), by: 'road' })).toMatchObject({ hit: false, ids: [places[1].id] });
    expect(ask({ at: at(900, 10), by: 'road' })).toMatchObject({ hit: true, ids: [places[1].id] });
    expect(ring(false).ask({ at: at(450, 0), by: 'road' }).ids).toEqual([places[0].id]);
  });

  it('carries the density and the network distance that PINE-CRP needs, and counts their bytes', () => {
    const { scope, quads, sizeBytes } = ring(true).ask({ at: at(100, 0), by: 'road' }).answer;
    // One road of 2,800 m between two vertices.
    expect(scope.density).toBeCloseTo(2800, 0);
    expect(networkDistanceMetres(scope, places[0], at(100, 0))).toBeCloseTo(300, 0);
    expect(scopeContains(scope, at(1000, 500))).toBe(false);
    expect(networkDistanceMetres(scope, places[0], at(1000, 500))).toBeCloseTo(100 + 2800, 0);
    expect(scopeBytes(scope)).toBe(12 * scope.discs.length + 12 + 4);
    expect(sizeBytes).toBe(quads.flat().join('').length + scopeBytes(scope));
  });

  it('sends one disc for AC, most for PE', () => {
    const [ac, ceb, pe] = ['ac', 'ceb', 'pe'].map(
      (scheme) => ring(false, scheme).ask({ at: at(0, 100), by: 'road' }).answer.scope.discs.length,
    );
    expect(ac).toBe(1);
    expect(ceb).toBeGreaterThan(ac);
    expect(pe).toBeGreaterThan(ceb);
  });
});
