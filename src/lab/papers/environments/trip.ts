import { basename } from 'node:path';
import type { PlaceData } from '../../../geo/files/place-data.js';
import { drawFrom } from '../../../geo/movement/movement.js';
import { roadTrips } from '../../../geo/movement/on-roads.js';
import { randomWaypoint } from '../../../geo/movement/open-ground.js';
import type { Fix } from '../../../geo/movement/path.js';
import { Rectangle } from '../../../geo/movement/rectangle.js';
import { placeToQuads } from '../../../geo/places.js';
import { measureBytes } from '../../../model/answer.js';
import { InputError } from '../../../model/errors.js';
import { parseQuery } from '../../../model/query.js';
import { PlaceProvider } from '../../../provider/place-provider.js';
import { randomFor } from '../../simulator/random.js';
import type { CategoryQuery } from '../schema.js';
import type { Environment, EnvironmentOptions } from './environment.js';
import { placesAt } from './item-database.js';
import { SYNTHETIC_ORIGIN } from './terrain.js';
import { pointsOnRoads, roadsOf } from './town.js';

const TRACK_MARGIN_METRES = 300;
const FIX_EVERY_METRES = 50;
/** How many of a file's commonest categories are asked for if the scenario names none that it has. */
const FALLBACK_CATEGORIES = 3;

/** One journey that asks for real categories and gets answers of their true size. */
export function trip(options: EnvironmentOptions): Environment {
  const { setup, seed, track, map } = options;
  const { data, note } = map
    ? { data: map, note: `The places of ${basename(map.file)}.` }
    : synthetic(options);
  const asks = asksOf(data, options);
  const places = data.places.filter(({ categories }) =>
    asks.some(({ category }) => categories?.includes(category)),
  );
  const { roads } = data;
  const tour = (): Iterable<Fix> => {
    const touring = { speeds: setup.speed, pauseMs: setup.movingInterval, random: randomFor(seed, 'moves') };
    return roads
      ? roadTrips(roads, touring, places)
      : randomWaypoint(Rectangle.around(places, FIX_EVERY_METRES), touring);
  };
  const route = roads
    ? 'The route is the shortest legal way from one random place to the next.'
    : 'The route is random waypoint.';
  return {
    data: { places, roads },
    databaseBytes: measureBytes(places.flatMap(placeToQuads)),
    fixEveryMetres: FIX_EVERY_METRES,
    notes: [
      `${note} ${track ? 'The route is the track, played once.' : route}`,
      `Each query is for the nearest of: ${asks.map(({ category, by }) => `${category} by ${by}`).join(', ')}.`,
    ],
    provider: (scheme) => new PlaceProvider(data, { scheme }),
    fixes: () => track ?? tour(),
    queryAt: (at, random) => parseQuery({ ...drawFrom(asks, random), at }),
  };
}

function synthetic(options: EnvironmentOptions): { data: PlaceData; note: string } {
  const { setup, seed, track, ask = [{ category: 'place' }] } = options;
  const points = track?.map(({ at }) => at);
  const field = points
    ? Rectangle.around(points, TRACK_MARGIN_METRES)
    : new Rectangle(SYNTHETIC_ORIGIN, ...setup.area);
  const { roads, note } = roadsOf(options, field);
  const random = randomFor(seed, 'places');
  const categories = [...new Set(ask.map(({ category }) => category))];
  const each = Math.ceil(setup.places / categories.length);
  const places = categories.flatMap((category) => placesAt(pointsOnRoads(roads, each, random), category));
  return { data: { places, roads }, note };
}

function asksOf({ places, roads }: PlaceData, { ask = [], map }: EnvironmentOptions): CategoryQuery[] {
  const counts = new Map<string, number>();
  for (const { categories = [] } of places) {
    for (const category of categories) counts.set(category, (counts.get(category) ?? 0) + 1);
  }
  if (counts.size === 0)
    throw new InputError('none of its places has a category to ask for', { file: map?.file });
  const known = ask.filter(({ category }) => counts.has(category));
  if (known.length > 0) return known.map(({ category, by }) => ({ category, by: roads ? by : 'line' }));
  const commonest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, FALLBACK_CATEGORIES);
  return commonest.map(([category]) => ({ category, by: 'line' }));
}
