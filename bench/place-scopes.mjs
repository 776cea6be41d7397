// How much each scope scheme gains on a real map. Usage: node bench/place-scopes.mjs MAP.osm.pbf CATEGORY
import seedrandom from 'seedrandom';
import { scopeContains } from '../dist/geo/scope-geometry.js';
import { SCOPE_SCHEMES } from '../dist/geo/valid-scope.js';
import { parseQuery } from '../dist/model/query.js';
import { scopeBytes } from '../dist/model/scope.js';
import { loadPlaceFile } from '../dist/node/files/load.js';
import { PlaceProvider } from '../dist/provider/place-provider.js';

const POINTS = 2000;

const [file, category = 'pharmacy'] = process.argv.slice(2);
const data = file && (await loadPlaceFile(file));
if (!data?.roads) throw new Error('name an OpenStreetMap file that has roads');
const random = seedrandom('scopes');
const { nodes } = data.roads;
const points = Array.from({ length: POINTS }, () => nodes[Math.floor(random() * nodes.length)]);

const rows = {};
for (const by of ['line', 'road']) {
  for (const scheme of SCOPE_SCHEMES) {
    const provider = new PlaceProvider(data, { scheme });
    // The first scope sent for each place is kept, and every later point with that answer is tried in it.
    const firstScopes = new Map();
    let [tried, covered] = [0, 0];
    for (const at of points) {
      const { quads, scope } = provider.answer(parseQuery({ category, at, by }));
      const first = firstScopes.get(quads[0]?.[0]);
      if (first) {
        tried++;
        covered += Number(scopeContains(first, at));
      } else if (scope) firstScopes.set(quads[0][0], scope);
    }
    const bytes = [...firstScopes.values()].reduce((sum, scope) => sum + scopeBytes(scope), 0);
    rows[`${by}, ${scheme}`] = {
      'cell covered': `${Math.round((100 * covered) / tried)}%`,
      'mean scope bytes': Math.round(bytes / firstScopes.size),
    };
  }
}
console.table(rows);
