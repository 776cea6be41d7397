import type { PlaceData } from '../geo/files/place-data.js';
import { Memo } from '../geo/memo.js';
import { NamedAreas } from '../geo/named-areas.js';
import { type PlaceResult, PlaceSet, type ScopeOptions } from '../geo/place-set.js';
import { byId, type Place, placeToQuads } from '../geo/places.js';
import { serviceAreaOf } from '../geo/service-area.js';
import { type Extent, subjectsOf } from '../model/extent.js';
import type { PlacePart } from '../model/place.js';
import type { Provided, Provider } from '../model/provider.js';
import { CATEGORY, normalName, type Query } from '../model/query.js';
import { scopeBytes } from '../model/scope.js';
import { literal, namespaceOf, type Quad, type Term } from '../model/terms.js';
import { offers, topicsOfQuads } from '../model/topics.js';
import { toNfc } from '../util/text.js';
import { coveringDiscs } from './covering-discs.js';

export interface PlaceProviderOptions extends ScopeOptions {
  /** For ever unless given. */
  readonly ttlMs?: number;
}

/** Each set holds its own indexes, and after a search by road its own copy of the road graph. */
const MAX_SETS_KEPT = 32;
/** So a large map keeps fewer: about this many road segments over all of them. */
const MAX_SEGMENTS_KEPT = 3_000_000;

/**
 * Answers place queries with every triple of the places whose triples match the pattern, and plain patterns
 * with the matching triples alone.
 */
export class PlaceProvider implements Provider {
  private readonly byCategory = new Map<Term, Place[]>();
  private byIri: ReadonlyMap<Term, Place> | undefined;
  private covered: Extent | undefined;
  private readonly announced: ReadonlySet<string>;
  private readonly areas: NamedAreas;
  private readonly sets: Memo<PlaceSet>;
  private readonly options: PlaceProviderOptions;

  /** With `dataBytes`, an answer counts as that many bytes plus its scope's, as in the papers' experiments. */
  constructor(
    private readonly data: PlaceData,
    options: PlaceProviderOptions = {},
  ) {
    const { places, roads } = data;
    this.sets = new Memo(
      Math.min(MAX_SETS_KEPT, Math.ceil(MAX_SEGMENTS_KEPT / (roads?.segments.length ?? 1))),
    );
    this.options = { ...options, serviceArea: options.serviceArea ?? serviceAreaOf(places) };
    for (const place of places) {
      for (const category of place.categories ?? []) {
        const term = literal(category);
        if (!this.byCategory.get(term)?.push(place)) this.byCategory.set(term, [place]);
      }
    }
    this.announced = topicsOfQuads(sampleQuadsOf(places));
    this.areas = new NamedAreas(places);
  }

  topics(): ReadonlySet<string> {
    return this.announced;
  }

  extent(): Extent {
    const { places } = this.data;
    this.covered ??= { areas: coveringDiscs(places), subjects: subjectsOf(places, ({ id }) => id) };
    return this.covered;
  }

  answer(query: Query): Provided | undefined {
    if (!offers(this.announced, query)) return undefined;
    // Every OpenStreetMap extract has the same namespace, so another provider may know this place.
    if (query.subject !== null && !this.placeAt(query.subject)) return undefined;
    const { ttlMs = Infinity, dataBytes } = this.options;
    if (!query.place) {
      const quads = this.candidatesFor(query).flatMap((place) =>
        placeToQuads(place).filter((quad) => query.matches(quad)),
      );
      return { quads, ttlMs };
    }
    const result = this.search(query, query.place);
    if (!result) return undefined;
    const { places, scope } = result;
    const sizeBytes = dataBytes === undefined ? undefined : dataBytes + (scope ? scopeBytes(scope) : 0);
    return { quads: places.flatMap(placeToQuads), ttlMs, scope, sizeBytes };
  }

  private search(query: Query, part: PlacePart): PlaceResult | undefined {
    if (part.kind === 'in') {
      const isInside = this.areas.testFor(normalName(part.name));
      return isInside && { places: this.placesMatching(query).filter(isInside).sort(byId) };
    }
    const set = this.sets.get(
      query.patternKey,
      () => new PlaceSet(this.placesMatching(query), { ...this.options, roads: this.data.roads }),
    );
    return set.find(part);
  }

  private placesMatching(query: Query): readonly Place[] {
    const candidates = this.candidatesFor(query);
    if (query.subject === null && query.predicate === CATEGORY && query.object !== null) return candidates;
    return candidates.filter((place) => placeToQuads(place).some((quad) => query.matches(quad)));
  }

  private placeAt(iri: Term): Place | undefined {
    this.byIri ??= new Map(this.data.places.map((place) => [toNfc(place.id), place]));
    return this.byIri.get(toNfc(iri));
  }

  private candidatesFor({ subject, predicate, object }: Query): readonly Place[] {
    if (subject !== null) return [this.placeAt(subject) ?? []].flat();
    if (predicate === CATEGORY && object !== null) return this.byCategory.get(object) ?? [];
    return this.data.places;
  }
}

/** Topics depend on namespaces, predicates and categories alone, so one place can stand for all that are like it. */
function sampleQuadsOf(places: readonly Place[]): Quad[] {
  const namespaces = new Set<string>();
  const predicates = new Set<string>();
  const categories = new Set<string>();
  const quads: Quad[] = [];
  const count = (): number => namespaces.size + predicates.size + categories.size;
  for (const place of places) {
    const before = count();
    namespaces.add(namespaceOf(place.id));
    if (place.name !== '') predicates.add('name');
    for (const [predicate] of place.details ?? []) predicates.add(predicate);
    for (const category of place.categories ?? []) categories.add(category);
    if (count() > before) for (const quad of placeToQuads(place)) quads.push(quad);
  }
  return quads;
}
