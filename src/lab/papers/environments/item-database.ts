import type { PlaceData } from '../../../geo/files/place-data.js';
import type { Place } from '../../../geo/places.js';
import type { ScopeScheme } from '../../../geo/valid-scope.js';
import type { Point } from '../../../model/place.js';
import type { Provided, Provider } from '../../../model/provider.js';
import { parseQuery, type Query } from '../../../model/query.js';
import { ANY_TOPIC } from '../../../model/topics.js';
import { PlaceProvider } from '../../../provider/place-provider.js';
import { randomFor } from '../../simulator/random.js';
import type { EnvironmentOptions } from './environment.js';

const CATEGORY = 'site';
const TOPICS = new Set([ANY_TOPIC]);

export function placesAt(points: readonly Point[], category = CATEGORY): Place[] {
  const prefix = `urn:daypack:${encodeURIComponent(category)}:`;
  return points.map(({ lat, lon }, index) => ({
    id: prefix + index,
    name: '',
    lat,
    lon,
    categories: [category],
  }));
}

/** The papers' database: many items, each with one value for every cell of the same diagram. */
export class ItemDatabase {
  private readonly patterns: readonly Query[];
  private readonly sizes: ReadonlyMap<string, number>;
  private readonly dataBytes: number;

  constructor(
    private readonly data: PlaceData,
    { setup, seed }: EnvironmentOptions,
    private readonly serviceArea?: readonly Point[],
  ) {
    const random = randomFor(seed, 'sizes');
    const sizeOf = (): number => Math.ceil(setup.dataSize * setup.sizeSpread ** (2 * random() - 1));
    this.dataBytes = setup.dataSize;
    this.patterns = Array.from({ length: setup.items }, (_, item) => patternOf(`item ${item}`));
    this.sizes = new Map(this.patterns.map(({ patternKey }) => [patternKey, sizeOf()]));
  }

  get databaseBytes(): number {
    return this.data.places.length * [...this.sizes.values()].reduce((sum, bytes) => sum + bytes);
  }

  query(item: number, at: Point): Query {
    const by = this.data.roads ? 'road' : 'line';
    return (this.patterns[item] as Query).withPlace({ kind: 'nearest', at, k: 1, by });
  }

  /** One place provider serves every item, so each cell's scope is worked out once. */
  provider(scheme: ScopeScheme): Provider {
    const { data, dataBytes, serviceArea, sizes } = this;
    const places = new PlaceProvider(data, { scheme, dataBytes, serviceArea });
    const sites = patternOf(CATEGORY);
    return {
      topics: () => TOPICS,
      answer({ place, patternKey }): Provided | undefined {
        const provided = places.answer(sites.withPlace(place));
        const extraBytes = (sizes.get(patternKey) ?? dataBytes) - dataBytes;
        return provided && { ...provided, sizeBytes: (provided.sizeBytes ?? dataBytes) + extraBytes };
      },
    };
  }
}

function patternOf(category: string): Query {
  return parseQuery({ category, in: 'anywhere' }).withPlace(null);
}
