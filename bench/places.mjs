// Loading place files, answering from them, and scoped cache hits beside a scan of the same scopes.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { narrow } from '../dist/cache/containment.js';
import { DEFAULT_POLICY, policyNamed } from '../dist/cache/policies/registry.js';
import { plainContext } from '../dist/cache/policy-context.js';
import { SemanticCache } from '../dist/cache/semantic-cache.js';
import { scopeContains } from '../dist/geo/scope-geometry.js';
import { measureBytes } from '../dist/model/answer.js';
import { parseQuery } from '../dist/model/query.js';
import { loadPlaceFile } from '../dist/node/files/load.js';
import { PlaceProvider } from '../dist/provider/place-provider.js';

const ROUNDS = 5;
const QUERIES = 1000;
const CACHED_SCOPES = 10_000;
const HITS = 100_000;

const random = seedrandom('places');
const somewhere = () => ({
  lat: Number((59.5 + random()).toFixed(7)),
  lon: Number((10 + 2 * random()).toFixed(7)),
});
const nearestTo = (at) => parseQuery({ category: 'shop', at });
const many = (length, make) => Array.from({ length }, (_, at) => make(at));

const WRITERS = {
  csv: (points) =>
    `name,category,lat,lon\n${points.map(({ lat, lon }, at) => `Shop ${at},shop,${lat},${lon}\n`).join('')}`,
  geojson: (points) =>
    JSON.stringify({
      type: 'FeatureCollection',
      features: points.map(({ lat, lon }, at) => ({
        type: 'Feature',
        geometry: { type: 'Point', coordinates: [lon, lat] },
        properties: { name: `Shop ${at}`, category: 'shop' },
      })),
    }),
  osm: (points) => {
    const node = ({ lat, lon }, at) =>
      `<node id="${at}" lat="${lat}" lon="${lon}"><tag k="shop" v="yes"/><tag k="name" v="Shop ${at}"/></node>\n`;
    return `<osm>${points.map(node).join('')}</osm>`;
  },
};

/** The median round, by the clock and by the CPU time of all threads. */
async function measure(task) {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [startedAt, used] = [performance.now(), process.cpuUsage()];
    await task();
    const { user, system } = process.cpuUsage(used);
    rounds.push({ wallMs: performance.now() - startedAt, cpuMs: (user + system) / 1000 });
  }
  const median = (key) => rounds.map((round) => round[key]).sort((a, b) => a - b)[ROUNDS >> 1];
  return { wallMs: median('wallMs'), cpuMs: median('cpuMs') };
}

/** From the file on disk to the first scoped answer, which builds every index, and then `queries` more. */
async function load(file, queries) {
  const provider = new PlaceProvider(await loadPlaceFile(file));
  for (let count = 0; count <= queries; count++) {
    if (!provider.answer(nearestTo(somewhere())).scope) throw new Error('an answer had no scope');
  }
}

const rounded = (value) => Number(value.toPrecision(3));

async function loading(folder) {
  const rows = {};
  for (const [name, format, queries] of [
    ...Object.keys(WRITERS).map((key) => [key, key, 0]),
    [`csv, then ${QUERIES} queries`, 'csv', QUERIES],
  ]) {
    const times = [];
    for (const count of [100_000, 10_000]) {
      const file = join(folder, `${count}.${format}`);
      writeFileSync(file, WRITERS[format](many(count, somewhere)));
      times.push(await measure(() => load(file, queries)));
    }
    const [large, small] = times;
    rows[name] = {
      '10,000: ms': rounded(small.wallMs),
      '100,000: ms': rounded(large.wallMs),
      ratio: rounded(large.wallMs / small.wallMs),
      '100,000: CPU ms': rounded(large.cpuMs),
      'CPU ratio': rounded(large.cpuMs / small.cpuMs),
    };
  }
  return rows;
}

async function hits(policy) {
  const places = many(CACHED_SCOPES, (at) => ({
    id: `urn:shop:${at}`,
    name: `Shop ${at}`,
    categories: ['shop'],
    ...somewhere(),
  }));
  const provider = new PlaceProvider({ places });
  const cache = new SemanticCache(2 ** 30, policyNamed(policy)(plainContext(2 ** 30)));
  for (const { lat, lon } of places) {
    const query = nearestTo({ lat, lon });
    const { quads, scope } = provider.answer(query);
    const answer = {
      query,
      quads,
      scope,
      provider: 'origin',
      issuedAt: 0,
      expiresAt: Infinity,
      sizeBytes: measureBytes(quads, scope),
    };
    cache.put({ answer, freshUntil: Infinity, latencyMs: 1 }, 0);
  }
  if (cache.size !== CACHED_SCOPES) throw new Error(`only ${cache.size} scopes were cached`);
  // Every point is new, so that no key matches and each hit goes through the index.
  const queries = many(HITS, () => nearestTo(somewhere())).filter((query) => cache.peek(query, 0));
  const entries = [...cache.values()];
  const each = async (some, lookUp) => {
    const { wallMs, cpuMs } = await measure(() => {
      for (const query of some) if (!lookUp(query)) throw new Error('a lookup missed');
    });
    return {
      'µs a hit': rounded((1000 * wallMs) / some.length),
      'CPU µs': rounded((1000 * cpuMs) / some.length),
    };
  };
  return {
    [`${policy}: get`]: await each(queries, (query) => cache.get(query, 0)),
    [`${policy}: get and narrow`]: await each(queries, (query) => narrow(cache.get(query, 0).answer, query)),
    'a scan of every scope': await each(queries.slice(0, 200), ({ place }) =>
      entries.find(({ answer }) => scopeContains(answer.scope, place.at)),
    ),
  };
}

console.log(`A scoped hit among ${CACHED_SCOPES} cached scopes (target: under 10 µs)`);
console.table({ ...(await hits(DEFAULT_POLICY)), ...(await hits('lru')) });
const folder = mkdtempSync(join(tmpdir(), 'daypack-bench-'));
try {
  console.log('From a file to its first scoped answer (targets: under 3,000 ms; a ratio of at most 15)');
  console.table(await loading(folder));
} finally {
  rmSync(folder, { recursive: true });
}
