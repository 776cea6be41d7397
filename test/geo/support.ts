import { narrow } from '../../src/cache/containment.js';
import { policyNamed } from '../../src/cache/policies/registry.js';
import { plainContext } from '../../src/cache/policy-context.js';
import { SemanticCache } from '../../src/cache/semantic-cache.js';
import { destination, distanceMetres } from '../../src/geo/distance.js';
import { placesOf } from '../../src/geo/places.js';
import { answerFromPlain, answerToPlain } from '../../src/model/answer-codec.js';
import { parseQuery } from '../../src/model/query.js';

export const ORIGINS = {
  'the equator': { lat: 0, lon: 0 },
  '60° north': { lat: 60, lon: 10.75 },
  'the date line': { lat: -16.8, lon: 180 },
  'the north pole': { lat: 90, lon: 0 },
  'near the south pole': { lat: -89.999, lon: -120 },
};

/** The point so many metres east and north of an origin. */
export const offset = (origin, east, north) =>
  destination(origin, (Math.atan2(east, north) * 180) / Math.PI, Math.hypot(east, north));

export const shopsAt = (points) =>
  points.map(({ lat, lon }, at) => ({
    id: `urn:shop:${(at * 37) % 1009}`,
    name: `Shop ${at}`,
    lat,
    lon,
    categories: ['shop'],
  }));

export const idsOf = (places) => places.map(({ id }) => id);

export const inOrder = (ranked) => ranked.sort((a, b) => a.distance - b.distance || (a.id < b.id ? -1 : 1));

export function bruteForce(places, { at, k, radiusMetres }) {
  const ranked = inOrder(places.map((place) => ({ id: place.id, distance: distanceMetres(at, place) })));
  const within = ranked.filter(({ distance }) => distance <= (radiusMetres ?? Infinity));
  return idsOf(within.slice(0, k ?? (radiusMetres ? Infinity : 1)));
}

/** A real cache in front of a provider. Answers pass through the codec, as they do between peers. */
export function clientOf(provider, category = 'shop') {
  const cache = new SemanticCache(2 ** 30, policyNamed('lru')(plainContext(2 ** 30)));
  const ask = (input) => {
    const query = parseQuery(input.predicate ? input : { category, ...input });
    const entry = cache.get(query, 0);
    let answer = entry?.answer;
    if (!answer) {
      const plain = answerToPlain({
        ...provider.answer(query),
        query,
        provider: 'origin',
        issuedAt: 0,
        expiresAt: Infinity,
      });
      answer = answerFromPlain(JSON.parse(JSON.stringify(plain)));
      cache.put({ answer, freshUntil: Infinity, latencyMs: 1 }, 0);
    }
    const places = placesOf(narrow(answer, query));
    return { hit: !!entry, scoped: !!entry && entry.key !== query.key, places, ids: idsOf(places), answer };
  };
  return { ask, cache };
}

/** Points on the very edge of a scope, where a fault would show first. */
export function rimOf(scope) {
  if (!scope) return [];
  if (scope.kind === 'polygon') return scope.corners;
  return (scope.discs ?? [scope]).flatMap(({ centre, radiusMetres }) =>
    [10, 75, 130, 200, 260, 320].map((heading) => destination(centre, heading, radiusMetres * (1 - 1e-9))),
  );
}
