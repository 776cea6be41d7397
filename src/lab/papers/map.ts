import * as Plot from '@observablehq/plot';
import { destination } from '../../geo/distance.js';
import { Rectangle } from '../../geo/movement/rectangle.js';
import type { Place } from '../../geo/places.js';
import type { RoadNetwork } from '../../geo/roads/road-network.js';
import type { Xy } from '../../geo/sphere.js';
import type { Point } from '../../model/place.js';
import type { Disc, Scope } from '../../model/scope.js';
import { plotFigure } from '../report/plot.js';

const WIDTH = 1040;
const MARGIN_METRES = 200;
const CIRCLE_SIDES = 36;
const MAX_ROAD_SEGMENTS = 50_000;
const COLOURS = {
  hit: 'var(--good)',
  miss: 'var(--bad)',
  place: 'currentColor',
  scope: 'var(--series-0)',
  route: 'var(--series-1)',
  road: 'var(--muted)',
};

const SIGNS = { hit: '●', miss: '✕', place: '■', scope: '⬠', route: '━', road: '─' };
const KEYS = Object.entries(SIGNS).map(
  ([name, sign]) =>
    `<span><b style="color:${COLOURS[name as keyof typeof SIGNS]}">${sign}</b> ${name}</span>`,
);
const LEGEND = `<div class="legend">${KEYS.join('')}</div>`;

export interface TripMap {
  readonly title: string;
  readonly roads: RoadNetwork | undefined;
  readonly places: readonly Place[];
  readonly scopes: readonly Scope[];
  readonly route: readonly Point[];
  readonly hits: readonly Point[];
  readonly misses: readonly Point[];
  readonly credit: string | undefined;
}

/** Draws the ground around the route from the data itself, so that the page needs no tiles. */
export function drawMap({ title, roads, places, scopes, route, hits, misses, credit }: TripMap): string {
  const tight = Rectangle.around(route, MARGIN_METRES);
  // No taller than wide, and no flatter than two to one.
  const widthMetres = Math.max(tight.widthMetres, tight.heightMetres);
  const heightMetres = Math.max(tight.heightMetres, widthMetres / 2);
  const field = new Rectangle(
    tight.pointAt(tight.widthMetres / 2, tight.heightMetres / 2),
    widthMetres,
    heightMetres,
  );
  const scale = WIDTH / widthMetres;
  const height = Math.round(heightMetres * scale);
  const pixel = (point: Point): Xy => {
    const [x, y] = field.xyOf(point);
    return [Math.round(10 * x * scale) / 10, Math.round(10 * (height - y * scale)) / 10];
  };
  const isShown = ([x, y]: Xy): boolean => x >= 0 && x <= WIDTH && y >= 0 && y <= height;
  const lines = (coordinates: Xy[][], options: Plot.GeoOptions): Plot.Markish =>
    Plot.geo({ type: 'MultiLineString', coordinates }, options);
  const streets = (roads?.segments ?? [])
    .map(({ from, to }) => [from, to].map((node) => pixel(roads?.nodes[node] as Point)))
    .filter((ends) => ends.some(isShown))
    .slice(0, MAX_ROAD_SEGMENTS);
  // A road scope comes again with each miss, with one more disc, so equal rings are drawn once.
  const rings = scopes.flatMap(ringsOf).map((ring) => [...ring, ...ring.slice(0, 1)].map(pixel));
  const coordinates = [...new Map(rings.map((ring) => [ring.join(), [ring]])).values()];
  const barMetres = 10 ** Math.floor(Math.log10(widthMetres / 3));
  const halo = { stroke: 'var(--card)', strokeWidth: 3, fill: 'currentColor' };
  const figure = plotFigure(
    title,
    {
      width: WIDTH,
      height,
      margin: 0,
      projection: { type: 'identity' },
      marks: [
        lines(streets, { stroke: COLOURS.road, strokeWidth: 0.5, strokeOpacity: 0.6 }),
        Plot.geo(
          { type: 'MultiPolygon', coordinates },
          { fill: COLOURS.scope, fillOpacity: 0.12, stroke: COLOURS.scope, strokeWidth: 0.6 },
        ),
        lines([route.map(pixel)], { stroke: COLOURS.route, strokeWidth: 1.5 }),
        Plot.dot(hits.map(pixel), { fill: COLOURS.hit, r: 3 }),
        Plot.dot(misses.map(pixel), { stroke: COLOURS.miss, symbol: 'times', r: 4, strokeWidth: 2 }),
        Plot.dot(
          places.filter((place) => isShown(pixel(place))),
          {
            x: (place) => pixel(place)[0],
            y: (place) => pixel(place)[1],
            title: 'name',
            symbol: 'square',
            r: 4.5,
            fill: COLOURS.place,
          },
        ),
        lines(
          [
            [
              [10, height - 10],
              [10 + barMetres * scale, height - 10],
            ],
          ],
          { stroke: 'currentColor', strokeWidth: 2 },
        ),
        Plot.text([`${barMetres} m`], { frameAnchor: 'bottom-left', dx: 10, dy: -15, ...halo }),
        credit ? Plot.text([credit], { frameAnchor: 'bottom-right', dx: -5, dy: -5, ...halo }) : null,
        Plot.frame({ stroke: 'var(--line)' }),
      ],
    },
    LEGEND,
  );
  return figure.replace('<figure>', '<figure class="wide">');
}

function ringsOf(scope: Scope): (readonly Point[])[] {
  if (scope.kind === 'polygon') return [scope.corners];
  return (scope.kind === 'road' ? scope.discs : [scope]).map(circleOf);
}

function circleOf({ centre, radiusMetres }: Disc): Point[] {
  return Array.from({ length: CIRCLE_SIDES }, (_, side) =>
    destination(centre, (360 * side) / CIRCLE_SIDES, radiusMetres),
  );
}
