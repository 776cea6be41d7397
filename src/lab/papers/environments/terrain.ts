import { basename } from 'node:path';
import { Rectangle } from '../../../geo/movement/rectangle.js';
import type { Place } from '../../../geo/places.js';
import { InputError } from '../../../model/errors.js';
import type { Point } from '../../../model/place.js';
import { randomFor, shuffled } from '../../simulator/random.js';
import type { EnvironmentOptions } from './environment.js';
import { placesAt } from './item-database.js';

/** Where generated terrain is centred. Any point would do. */
export const SYNTHETIC_ORIGIN: Point = { lat: 0, lon: 0 };
const MARGIN_METRES = 50;

export interface Terrain {
  readonly field: Rectangle;
  readonly places: readonly Place[];
  readonly note: string;
}

export function sizeText({ widthMetres, heightMetres }: Rectangle): string {
  return `${Math.round(widthMetres)} × ${Math.round(heightMetres)} m`;
}

/** Random points in the set-up's area, or a sample of the user's places in the box that holds it. */
export function terrainOf({ setup, seed, map }: EnvironmentOptions): Terrain {
  const random = randomFor(seed, 'places');
  if (!map) {
    const field = new Rectangle(SYNTHETIC_ORIGIN, ...setup.area);
    const places = placesAt(Array.from({ length: setup.places }, () => field.draw(random)));
    return { field, places, note: `${places.length} random places in ${sizeText(field)}.` };
  }
  const points = map.places.filter(({ outline }) => !outline);
  if (points.length < 2) throw new InputError('an experiment needs at least two places', { file: map.file });
  const places = placesAt(shuffled(points, random).slice(0, setup.places));
  const field = Rectangle.around(places, MARGIN_METRES);
  const note = `${places.length} of the ${points.length} places of ${basename(map.file)}, drawn by the seed, in ${sizeText(field)}.`;
  return { field, places, note };
}
