import { basename } from 'node:path';
import { drawFrom } from '../../../geo/movement/movement.js';
import type { Rectangle } from '../../../geo/movement/rectangle.js';
import { RoadNetwork, type RoadSegment } from '../../../geo/roads/road-network.js';
import { InputError } from '../../../model/errors.js';
import type { Point } from '../../../model/place.js';
import { type Random, randomFor, weighted } from '../../simulator/random.js';
import type { EnvironmentOptions } from './environment.js';
import { sizeText } from './terrain.js';

const STREETS = 30;
const MISSING_FRACTION = 0.25;
const ONE_WAY_FRACTION = 0.2;

/** The roads of the user's map, else those of a made-up town that fills the field. */
export function roadsOf(
  { map, seed }: EnvironmentOptions,
  field: Rectangle,
): { roads: RoadNetwork; note: string } {
  if (!map) {
    const note = `A made-up town of ${sizeText(field)}, densest at its centre, with some one-way streets.`;
    return { roads: town(field, randomFor(seed, 'town')), note };
  }
  if (map.roads) return { roads: map.roads, note: `The roads of ${basename(map.file)}.` };
  throw new InputError('it has no roads, and this experiment runs on them; give an OpenStreetMap file', {
    file: map.file,
  });
}

/** Points spread evenly over the length of the roads. */
export function pointsOnRoads(roads: RoadNetwork, count: number, random: Random): Point[] {
  const drawSegment = weighted(roads.segments.map(({ lengthMm }) => lengthMm));
  return Array.from({ length: count }, () => {
    const segment = drawSegment(random);
    return roads.pointAlong(segment, random() * (roads.segments[segment]?.lengthMm ?? 0));
  });
}

/** A bent grid. Every east-west street and the ring road are whole and two-way, so all of it can be reached. */
function town(field: Rectangle, random: Random): RoadNetwork {
  // Where a street lies across the field, from 0 to 1. The cubic term packs streets closer near the centre.
  const fraction = (street: number): number => {
    const offset = (2 * (street + 0.25 + 0.5 * random())) / STREETS - 1;
    return 0.5 + 0.25 * (offset + offset ** 3);
  };
  const nodes: Point[] = [];
  const segments: RoadSegment[] = [];
  for (let row = 0; row < STREETS; row++) {
    for (let column = 0; column < STREETS; column++) {
      const node =
        nodes.push(field.pointAt(fraction(column) * field.widthMetres, fraction(row) * field.heightMetres)) -
        1;
      if (column > 0) segments.push({ from: node - 1, to: node, oneWay: false });
      const isRing = column === 0 || column === STREETS - 1;
      if (row === 0 || (!isRing && random() < MISSING_FRACTION)) continue;
      const ends = [
        { from: node, to: node - STREETS },
        { from: node - STREETS, to: node },
      ];
      segments.push({ ...drawFrom(ends, random), oneWay: !isRing && random() < ONE_WAY_FRACTION });
    }
  }
  return new RoadNetwork(nodes, segments);
}
