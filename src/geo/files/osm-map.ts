import { InputError, LimitError } from '../../model/errors.js';
import type { Point } from '../../model/place.js';
import type { Outline } from '../outline.js';
import type { Place } from '../places.js';
import { mainRoads } from '../roads/main-roads.js';
import type { RoadSegment } from '../roads/road-network.js';
import { meanPoint } from '../sphere.js';
import type { PlaceDescription } from './fields.js';
import { describeTags, isAreaBorder, type Tags, trafficOf } from './osm-tags.js';
import { MAX_OSM_ELEMENTS, type PlaceData } from './place-data.js';

const OSM = 'https://www.openstreetmap.org/';

/** A place made of ways, whose nodes may come later in the file. */
interface WayPlace {
  readonly path: string;
  readonly tags: Tags;
  readonly ways: readonly number[];
  readonly centre: Point | undefined;
}

/** Takes OpenStreetMap elements in any order, from either format, and makes places and roads of them. */
export class OsmMap {
  private readonly nodeIndexes = new Map<number, number>();
  private readonly nodes: Point[] = [];
  private readonly ways = new Map<number, readonly number[]>();
  private readonly roads: { readonly refs: readonly number[]; readonly oneWay: boolean }[] = [];
  private readonly shaped: WayPlace[] = [];
  private readonly places = new Map<string, Place>();
  private elements = 0;

  constructor(private readonly file: string) {}

  node(id: number, point: Point, tags?: Tags): void {
    if (!this.nodeIndexes.has(id)) {
      this.count();
      this.nodeIndexes.set(id, this.nodes.push(point) - 1);
    }
    if (tags?.size) this.addPlace(`node/${id}`, point, describeTags(tags, false));
  }

  /** `centre` stands in for the nodes, where an export leaves them out. */
  way(id: number, refs: readonly number[], tags: Tags, centre?: Point): void {
    this.count();
    this.ways.set(id, refs);
    const traffic = trafficOf(tags);
    if (traffic)
      this.roads.push({
        refs: traffic === 'backward' ? refs.toReversed() : refs,
        oneWay: traffic !== 'both',
      });
    this.addShaped({ path: `way/${id}`, tags, ways: [id], centre });
  }

  relation(id: number, ways: readonly number[], tags: Tags, centre?: Point): void {
    this.count();
    if (/^(multipolygon|boundary)$/.test(tags.get('type') ?? '')) {
      this.addShaped({ path: `relation/${id}`, tags, ways: [...new Set(ways)], centre });
    }
  }

  finish(): PlaceData {
    for (const { path, tags, ways, centre } of this.shaped) {
      const lines = ways.map((way) => (this.ways.get(way) ?? [Number.NaN]).map((ref) => this.pointOf(ref)));
      const points = [...new Set(lines.flat())].filter((point) => point !== undefined);
      const outline = isAreaBorder(tags) ? outlineOf(lines) : undefined;
      const point = centre ?? (points.length > 0 ? roundPoint(meanPoint(points)) : undefined);
      if (point) this.addPlace(path, point, describeTags(tags, outline !== undefined), outline);
    }
    const roads = mainRoads(this.nodes, this.segments());
    if (this.places.size === 0 && !roads) {
      const problem = 'it has no places and no roads; export an area with its nodes and their tags';
      throw new InputError(problem, { file: this.file });
    }
    return { places: [...this.places.values()], roads };
  }

  private segments(): RoadSegment[] {
    const segments: RoadSegment[] = [];
    for (const { refs, oneWay } of this.roads) {
      let from: number | undefined;
      for (const ref of refs) {
        const to = this.nodeIndexes.get(ref);
        if (from !== undefined && to !== undefined && from !== to) segments.push({ from, to, oneWay });
        from = to;
      }
    }
    return segments;
  }

  private pointOf(ref: number): Point | undefined {
    return this.nodes[this.nodeIndexes.get(ref) ?? -1];
  }

  private addShaped(shaped: WayPlace): void {
    if (describeTags(shaped.tags, isAreaBorder(shaped.tags))) this.shaped.push(shaped);
  }

  private addPlace(
    path: string,
    { lat, lon }: Point,
    description: PlaceDescription | undefined,
    outline?: Outline,
  ): void {
    if (!description) return;
    const { name, categories, details, areas } = description;
    const id = OSM + path;
    this.places.set(id, { id, name, lat, lon, categories, details, areas, outline });
  }

  private count(): void {
    if (++this.elements <= MAX_OSM_ELEMENTS) return;
    const problem = `it is over the limit of ${MAX_OSM_ELEMENTS} nodes, ways and relations; cut out a smaller area`;
    throw new LimitError(problem, { file: this.file });
  }
}

/** Undefined unless the lines are all there and close up: the edge of an extract cuts many borders. */
function outlineOf(lines: readonly (readonly (Point | undefined)[])[]): Outline | undefined {
  const looseEnds = new Set<Point | undefined>();
  for (const line of lines) {
    if (line.includes(undefined)) return undefined;
    for (const end of [line[0], line.at(-1)]) if (!looseEnds.delete(end)) looseEnds.add(end);
  }
  return looseEnds.size === 0 && lines.flat().length > 3 ? (lines as Outline) : undefined;
}

/** To OpenStreetMap's own precision. */
function roundPoint({ lat, lon }: Point): Point {
  return { lat: Math.round(lat * 1e7) / 1e7, lon: Math.round(lon * 1e7) / 1e7 };
}
