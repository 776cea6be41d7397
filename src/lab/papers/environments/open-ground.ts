import { randomDirection } from '../../../geo/movement/open-ground.js';
import { randomFor, zipf } from '../../simulator/random.js';
import { groundOf } from './terrain.js';
import { Items } from './item-database.js';
import type { Brief, Stage } from './environment.js';

/** The model of Zheng, Xu and Lee (2002): Voronoi cells in a rectangle whose edges wrap round. */
export function openGround(brief: Brief): Stage {
  const { setup, seed } = brief;
  const { field, places, note } = groundOf(brief);
  const items = new Items({ places }, brief, field.corners);
  const drawItem = zipf(setup.items, setup.skew);
  // Real cells have a size of their own. What the model depends on is the time that it takes to cross one.
  const cellArea = (field.widthMetres * field.heightMetres) / places.length;
  const scale = Math.sqrt(cellArea / ((setup.area[0] * setup.area[1]) / setup.places));
  const speeds = [setup.speed[0] * scale, setup.speed[1] * scale] as const;
  const scaled = `Speeds are multiplied by ${scale.toFixed(3)}, so that a mean cell takes as long to cross as in the set-up's area.`;
  return {
    data: { places },
    databaseBytes: items.databaseBytes,
    notes: brief.map ? [note, scaled] : [note],
    provider: (scheme) => items.provider(scheme),
    fixes: () =>
      randomDirection(field, { speeds, turnEveryMs: setup.movingInterval, random: randomFor(seed, 'moves') }),
    queryAt: (at, random) => items.query(drawItem(random), at),
  };
}
