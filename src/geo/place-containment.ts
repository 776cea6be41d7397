import type { Answer } from '../model/answer.js';
import type { PlacePart } from '../model/place.js';
import type { Query } from '../model/query.js';
import type { Disc } from '../model/scope.js';
import type { Quad } from '../model/terms.js';
import { distanceMetres, SLACK_METRES, samePoint } from './distance.js';
import { type DescribedPlace, placesOf, type RankedPlace, rankFrom } from './places.js';
import { scopeBounds, scopeContains } from './scope-geometry.js';
import { SiteIndex } from './site-index.js';

type DistanceSearch = Extract<PlacePart, { kind: 'nearest' | 'within' }>;

/** What the answer to a search shows: its places, and that no other is nearer to its point than the radius. */
interface KnownDisc {
  readonly places: readonly DescribedPlace[];
  readonly radiusMetres: number;
  index?: SiteIndex<DescribedPlace>;
}

/** Up to this many places, measuring them all is quicker than an index. */
const MAX_UNINDEXED = 128;

const knownDiscs = new WeakMap<Answer, KnownDisc>();

const countOf = (search: DistanceSearch): number => search.k ?? Infinity;
const radiusOf = (search: DistanceSearch): number =>
  search.kind === 'within' ? search.radiusMetres : Infinity;
const isByRoad = (part: PlacePart): boolean => part.kind === 'nearest' && part.by === 'road';

function knownDiscOf(answer: Answer, asked: DistanceSearch): KnownDisc {
  let known = knownDiscs.get(answer);
  if (known) return known;
  const places = placesOf(answer.quads);
  let radiusMetres = radiusOf(asked);
  if (places.length === 0 && answer.quads.length > 0) radiusMetres = 0;
  else if (places.length >= countOf(asked)) radiusMetres = rankFrom(asked.at, places).at(-1)?.metres ?? 0;
  known = { places, radiusMetres };
  knownDiscs.set(answer, known);
  return known;
}

/**
 * The quads that the origin of `answer` would give for `query`, a question with the same pattern, or
 * undefined if the answer does not settle them. An answer shows every place within some radius of its point, so
 * it settles any search whose own disc lies inside that one, and any for as many places or fewer inside its scope.
 * One by road settles only shorter lists by road, inside its scope. One for a named area settles only itself.
 */
export function narrowPlace(answer: Answer, query: Query): readonly Quad[] | undefined {
  const asked = answer.query.place;
  const wanted = query.place;
  if (!asked || !wanted || answer.query.patternKey !== query.patternKey) return undefined;
  if (asked.kind === 'in' || wanted.kind === 'in')
    return answer.query.key === query.key ? answer.quads : undefined;
  if (isByRoad(asked) !== isByRoad(wanted)) return undefined;

  const holds = samePoint(asked.at, wanted.at) || (!!answer.scope && scopeContains(answer.scope, wanted.at));
  if (asked.kind === 'at' || wanted.kind === 'at') {
    return holds && asked.kind === wanted.kind ? answer.quads : undefined;
  }
  if (asked.kind === 'nearest' && wanted.kind === 'nearest' && asked.k === 1) {
    // The commonest case needs no arithmetic: one place settles nothing outside its scope.
    if (answer.quads.length > 0) return holds && wanted.k === 1 ? answer.quads : undefined;
  }
  const places = isByRoad(asked)
    ? holds && firstByRoad(answer, asked, wanted)
    : nearestKnown(answer, asked, wanted, holds);
  return places ? places.flatMap((place) => place.quads) : undefined;
}

/** A road scope keeps the order of the places as well as the set, so a shorter list is a prefix. */
function firstByRoad(
  answer: Answer,
  asked: DistanceSearch,
  wanted: DistanceSearch,
): readonly DescribedPlace[] | undefined {
  const { places } = knownDiscOf(answer, asked);
  const settled = countOf(wanted) <= countOf(asked) || places.length < countOf(asked);
  return settled ? places.slice(0, wanted.k) : undefined;
}

function nearestKnown(
  answer: Answer,
  asked: DistanceSearch,
  wanted: DistanceSearch,
  holds: boolean,
): readonly DescribedPlace[] | undefined {
  const known = knownDiscOf(answer, asked);
  const offsetMetres = distanceMetres(asked.at, wanted.at);
  if (!holds && offsetMetres >= known.radiusMetres) return undefined;
  const found = search(known, wanted);
  const isFull = found.length === countOf(wanted);
  const neededMetres = isFull ? (found.at(-1)?.metres ?? 0) : radiusOf(wanted);

  // Where the answer holds, its places are the nearest there are, so any that come before one of them are known.
  const leads = holds && (isFull || found.length < known.places.length);
  const isUncut = known.places.length < countOf(asked) && samePoint(asked.at, wanted.at);
  const marginMetres = isUncut ? 0 : offsetMetres + SLACK_METRES;
  const settled = leads || neededMetres + marginMetres <= known.radiusMetres;
  return settled ? found.map(({ place }) => place) : undefined;
}

function search(known: KnownDisc, wanted: DistanceSearch): RankedPlace<DescribedPlace>[] {
  if (known.places.length <= MAX_UNINDEXED) {
    return rankFrom(wanted.at, known.places)
      .filter(({ metres }) => metres <= radiusOf(wanted))
      .slice(0, wanted.k);
  }
  known.index ??= new SiteIndex(known.places);
  return known.index.search(wanted.at, countOf(wanted), radiusOf(wanted));
}

/** A disc outside which `narrowPlace` settles nothing. Undefined for an answer that is not about a point. */
export function reachOf(answer: Answer): Disc | undefined {
  const asked = answer.query.place;
  if (!asked || asked.kind === 'in') return undefined;
  const knownMetres = asked.kind === 'at' || isByRoad(asked) ? 0 : knownDiscOf(answer, asked).radiusMetres;
  if (!answer.scope) return { centre: asked.at, radiusMetres: knownMetres };
  const { centre, radiusMetres } = scopeBounds(answer.scope);
  return { centre, radiusMetres: Math.max(radiusMetres, distanceMetres(centre, asked.at) + knownMetres) };
}
