import { distanceMetres } from '../geo/distance.js';
import type { Point } from '../model/place.js';
import type { Disc } from '../model/scope.js';

/** A grid of at most 16 cells has none wider than 102.4°, so the farthest point of a cell's box is a corner. */
const MAX_DISCS = 16;
const FINEST_CELL_DEGREES = 0.05;
/** More than the columns of the finest grid. */
const ROW_STRIDE = 8192;
const CENTRE_DECIMALS = 4;

interface Box {
  south: number;
  west: number;
  north: number;
  east: number;
}

/** A few discs that hold all the points: one for each occupied cell of a grid, coarsened until they are few. */
export function coveringDiscs(points: readonly Point[]): Disc[] {
  let cells = new Map<number, Box>();
  for (const { lat, lon } of points) {
    addBox(cells, { south: lat, west: lon, north: lat, east: lon }, FINEST_CELL_DEGREES);
  }
  for (let degrees = 2 * FINEST_CELL_DEGREES; cells.size > MAX_DISCS; degrees *= 2) {
    const coarser = new Map<number, Box>();
    for (const box of cells.values()) addBox(coarser, box, degrees);
    cells = coarser;
  }
  return [...cells.values()].map(discAround);
}

function addBox(cells: Map<number, Box>, box: Box, cellDegrees: number): void {
  const key =
    Math.floor((box.south + 90) / cellDegrees) * ROW_STRIDE + Math.floor((box.west + 180) / cellDegrees);
  const cell = cells.get(key);
  if (!cell) {
    cells.set(key, box);
    return;
  }
  cell.south = Math.min(cell.south, box.south);
  cell.west = Math.min(cell.west, box.west);
  cell.north = Math.max(cell.north, box.north);
  cell.east = Math.max(cell.east, box.east);
}

function discAround({ south, west, north, east }: Box): Disc {
  const middle = (a: number, b: number): number => Number(((a + b) / 2).toFixed(CENTRE_DECIMALS));
  const centre = { lat: middle(south, north), lon: middle(west, east) };
  const corners = [south, north].flatMap((lat) =>
    [west, east].map((lon) => distanceMetres(centre, { lat, lon })),
  );
  return { centre, radiusMetres: Math.ceil(Math.max(...corners)) + 1 };
}
