import { drawBetween, drawFrom, type Speeds } from '../../../geo/movement/movement.js';
import { type Fix, travel } from '../../../geo/movement/path.js';
import { SiteIndex } from '../../../geo/site-index.js';
import type { Point } from '../../../model/place.js';
import { type Random, randomFor, shuffled, zipf } from '../../simulator/random.js';
import type { Environment, EnvironmentOptions } from './environment.js';
import { ItemDatabase } from './item-database.js';
import { terrainOf } from './terrain.js';

const HABITUAL_TRIPS = 5;
const PLACES_PER_TRIP = 4;
const RANDOM_TRIP_FRACTION = 0.2;
const FIXES_PER_CELL = 3;

/** After Chavan, Sane and Kekre: most trips are habitual, and each place has its own ranking of the items. */
export function routine(options: EnvironmentOptions): Environment {
  const { setup, seed } = options;
  const { field, places, note } = terrainOf(options);
  const items = new ItemDatabase({ places }, options, field.corners);
  const index = new SiteIndex(places);
  const rankings = randomFor(seed, 'rankings');
  const favourites = new Map(places.map((place) => [place, Math.floor(rankings() * setup.items)]));
  const drawRank = zipf(setup.items, setup.skew);
  return {
    data: { places },
    databaseBytes: items.databaseBytes,
    fixEveryMetres: Math.sqrt((field.widthMetres * field.heightMetres) / places.length) / FIXES_PER_CELL,
    notes: [
      note,
      `Each trip leaves home for ${PLACES_PER_TRIP} places and returns. It is one of ${HABITUAL_TRIPS} habits, or ` +
        `${100 * RANDOM_TRIP_FRACTION}% of the time a new one. Each cell has its own order of favourite items.`,
    ],
    provider: (scheme) => items.provider(scheme),
    fixes: () => trips(places, setup.speed, randomFor(seed, 'moves')),
    queryAt(at, random) {
      const [nearest] = index.search(at, 1);
      const favourite = (nearest && favourites.get(nearest.place)) ?? 0;
      return items.query((favourite + drawRank(random)) % setup.items, at);
    },
  };
}

function* trips(places: readonly Point[], speeds: Speeds, random: Random): Generator<Fix> {
  const [home, ...others] = shuffled(places, random) as [Point, ...Point[]];
  const newTrip = (): Point[] => [
    ...Array.from({ length: PLACES_PER_TRIP }, () => drawFrom(others, random)),
    home,
  ];
  const habits = Array.from({ length: HABITUAL_TRIPS }, newTrip);
  let fix: Fix = { at: home, elapsedMs: 0 };
  for (;;) {
    for (const place of random() < RANDOM_TRIP_FRACTION ? newTrip() : drawFrom(habits, random)) {
      yield fix;
      // At least a millisecond, so that time passes among places that share a point.
      const reached = travel(fix, place, drawBetween(speeds, random));
      fix = { at: place, elapsedMs: Math.max(reached.elapsedMs, fix.elapsedMs + 1) };
    }
  }
}
