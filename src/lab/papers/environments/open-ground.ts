import { randomDirection } from '../../../geo/movement/open-ground.js';
import { randomFor, zipf } from '../../simulator/random.js';
import type { Environment, EnvironmentOptions } from './environment.js';
import { ItemDatabase } from './item-database.js';
import { terrainOf } from './terrain.js';

/** The model of Zheng, Xu and Lee (2002): Voronoi cells in a rectangle whose edges wrap round. */
export function openGround(options: EnvironmentOptions): Environment {
  const { setup, seed } = options;
  const { field, places, note } = terrainOf(options);
  const items = new ItemDatabase({ places }, options, field.corners);
  const drawItem = zipf(setup.items, setup.skew);
  // Real cells have a size of their own. What the model depends on is the time that it takes to cross one.
  const cellArea = (field.widthMetres * field.heightMetres) / places.length;
  const scale = Math.sqrt(cellArea / ((setup.area[0] * setup.area[1]) / setup.places));
  const speeds = [setup.speed[0] * scale, setup.speed[1] * scale] as const;
  const scaled = `Speeds are multiplied by ${scale.toFixed(3)}, so that a mean cell takes as long to cross as in the set-up's area.`;
  return {
    data: { places },
    databaseBytes: items.databaseBytes,
    notes: options.map ? [note, scaled] : [note],
    provider: (scheme) => items.provider(scheme),
    fixes: () =>
      randomDirection(field, { speeds, turnEveryMs: setup.movingInterval, random: randomFor(seed, 'moves') }),
    queryAt: (at, random) => items.query(drawItem(random), at),
  };
}
