import { roadCruise } from '../../../geo/movement/on-roads.js';
import { Rectangle } from '../../../geo/movement/rectangle.js';
import { randomFor, zipf } from '../../simulator/random.js';
import type { Environment, EnvironmentOptions } from './environment.js';
import { ItemDatabase, placesAt } from './item-database.js';
import { SYNTHETIC_ORIGIN } from './terrain.js';
import { pointsOnRoads, roadsOf } from './town.js';

/** The model of Jane et al. (2008): network Voronoi cells of random points on a street map. */
export function onRoads(options: EnvironmentOptions): Environment {
  const { setup, seed } = options;
  const { roads, note } = roadsOf(options, new Rectangle(SYNTHETIC_ORIGIN, ...setup.area));
  const data = { roads, places: placesAt(pointsOnRoads(roads, setup.places, randomFor(seed, 'places'))) };
  const items = new ItemDatabase(data, options);
  const drawItem = zipf(setup.items, setup.skew);
  return {
    data,
    databaseBytes: items.databaseBytes,
    notes: [`${note} ${setup.places} random places lie on the roads.`],
    provider: (scheme) => items.provider(scheme),
    fixes: () =>
      roadCruise(roads, {
        speeds: setup.speed,
        turnEveryMs: setup.movingInterval,
        random: randomFor(seed, 'moves'),
      }),
    queryAt: (at, random) => items.query(drawItem(random), at),
  };
}
