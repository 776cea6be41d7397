import { roadCruise } from '../../../geo/movement/on-roads.js';
import { Rectangle } from '../../../geo/movement/rectangle.js';
import { randomFor, zipf } from '../../simulator/random.js';
import { NOWHERE } from './terrain.js';
import { Items, placesAt } from './item-database.js';
import type { Brief, Stage } from './environment.js';
import { pointsOnRoads, roadsOf } from './town.js';

/** The model of Jane et al. (2008): network Voronoi cells of random points on a street map. */
export function onRoads(brief: Brief): Stage {
  const { setup, seed } = brief;
  const { roads, note } = roadsOf(brief, new Rectangle(NOWHERE, ...setup.area));
  const data = { roads, places: placesAt(pointsOnRoads(roads, setup.places, randomFor(seed, 'places'))) };
  const items = new Items(data, brief);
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
