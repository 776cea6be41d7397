import seedrandom from 'seedrandom';
import { beforeAll, describe, expect, it } from 'vitest';
import { loadPlaceFile } from '../../src/node/files/load.js';
import { PlaceProvider } from '../../src/provider/place-provider.js';
import { hasSharedData, sharedData } from '../support/shared-data.js';
import { dijkstraOn } from './roads/dijkstra.js';
import { bruteForce, clientOf, offset } from './support.js';

describe.skipIf(!hasSharedData).each([
  { file: 'monaco.osm.pbf', count: 23, area: 'Monte-Carlo', centre: { lat: 43.7384, lon: 7.4246 } },
  { file: 'krems.osm.gz', count: 5, area: '3500', centre: { lat: 48.4086, lon: 15.6035 } },
])('the pharmacies of $file', ({ file, count, area, centre }) => {
  let data;
  let pharmacies;
  beforeAll(async () => {
    data = await loadPlaceFile(sharedData(file));
    pharmacies = data.places.filter(({ categories }) => categories.includes('pharmacy'));
  });

  /** A walk with jumps, so that there are both hits and misses. */
  function* walk(steps) {
    const random = seedrandom(file);
    let at = centre;
    for (let step = 0; step < steps; step++) {
      const [from, metres] = step % 10 === 0 ? [centre, 1500] : [at, 60];
      at = offset(from, (random() - 0.5) * metres, (random() - 0.5) * metres);
      yield at;
    }
  }

  it('are all found, and some lie in a named area', () => {
    expect(pharmacies).toHaveLength(count);
    const { ids } = clientOf(new PlaceProvider(data), 'pharmacy').ask({ in: area });
    expect(ids.length).toBeGreaterThan(0);
    expect(ids.length).toBeLessThan(count);
  });

  it('come from the cache as brute force gives them', () => {
    const { ask } = clientOf(new PlaceProvider(data), 'pharmacy');
    const searches = [...walk(300)].map((at, step) => ({
      at,
      ...[{}, { k: 3 }, { radiusMetres: 250 }][step % 3],
    }));
    const results = searches.map(ask);
    expect(results.map(({ ids }) => ids)).toEqual(searches.map((search) => bruteForce(pharmacies, search)));
    expect(results.filter(({ scoped }) => scoped).length).toBeGreaterThan(150);
  });

  it('come from the cache as Dijkstra gives them, which is not always the nearest by line', () => {
    const { ask } = clientOf(new PlaceProvider(data), 'pharmacy');
    const { nearest } = dijkstraOn(data.roads, pharmacies);
    const searches = [...walk(80)].map((at, step) => ({ at, by: 'road', k: step < 70 ? 1 : 3 }));
    const results = searches.map(ask);
    expect(results.map(({ ids }) => ids)).toEqual(searches.map(({ at, k }) => nearest(at, k)));
    expect(results.filter(({ scoped }) => scoped).length).toBeGreaterThan(20);
    expect(results.some(({ ids }, step) => ids[0] !== bruteForce(pharmacies, searches[step])[0])).toBe(true);
  });

  it('include one that can be reached from each road, as traps and islands are left out', () => {
    const { rank } = dijkstraOn(data.roads, pharmacies);
    for (let node = 0; node < data.roads.nodes.length; node += 500)
      expect(rank(data.roads.nodes[node]).length).toBeGreaterThan(0);
  });
});
