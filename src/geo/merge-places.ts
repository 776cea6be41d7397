import type { PlacePart, Point } from '../model/place.js';
import type { Provided } from '../model/provider.js';
import type { Scope } from '../model/scope.js';
import { distanceMetres, SLACK_METRES } from './distance.js';
import { type DescribedPlace, placesOf, positionOf, rankFrom } from './places.js';
import { scopeBounds } from './scope-geometry.js';

/** One reply to a search by distance, from the replies of several place files. None of them is empty. */
export function mergePlaces(
  search: Extract<PlacePart, { kind: 'nearest' | 'within' }>,
  replies: readonly Provided[],
): Provided {
  const { at, k } = search;
  const gapOf = (reply: Provided): number => {
    const first = positionOf(reply);
    return first ? distanceMetres(at, first) : Number.MAX_VALUE;
  };
  const [closest, next] = replies.toSorted((a, b) => gapOf(a) - gapOf(b)) as [Provided, Provided?];
  // Distances along the roads of two maps do not compare, so the map that the asker is on answers alone.
  if (!next || (search.kind === 'nearest' && search.by === 'road')) return closest;

  const own = placesOf(closest.quads);
  const places = new Map<string, DescribedPlace>();
  for (const reply of replies) for (const place of placesOf(reply.quads)) places.set(place.id, place);
  const found = rankFrom(at, [...places.values()]).slice(0, k);
  const lastMetres = found.at(-1)?.metres ?? 0;
  // A cell knows nothing of another file's places, so it stands only if they are too far off to reach into it.
  const isApart =
    closest.scope &&
    own.length === k &&
    lastMetres + 2 * spanMetres(closest.scope, at) + SLACK_METRES < gapOf(next);
  return {
    quads: found.flatMap(({ place }) => place.quads),
    ttlMs: Math.min(...replies.map(({ ttlMs }) => ttlMs)),
    scope: isApart ? closest.scope : undefined,
  };
}

/** No point of the scope is farther from `at`. */
function spanMetres(scope: Scope, at: Point): number {
  const { centre, radiusMetres } = scopeBounds(scope);
  return distanceMetres(at, centre) + radiusMetres;
}
