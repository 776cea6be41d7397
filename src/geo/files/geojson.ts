import { parseDecimal } from '../../formats/number-text.js';
import { InputError, LimitError } from '../../model/errors.js';
import type { Point } from '../../model/place.js';
import { meanPoint } from '../sphere.js';
import { positionProblem } from './coordinates.js';
import { describe, type FieldValue, fieldOf, type PlaceField } from './fields.js';
import { parseJson } from './json.js';
import type { PlaceData, PlaceSource } from './place-data.js';
import { PlaceList } from './place-list.js';

type JsonObject = Readonly<Record<string, unknown>>;
type Fail = (problem: string) => never;

/** How many arrays lie around each position. */
const DEPTHS = new Map(
  Object.entries({ Point: 0, MultiPoint: 1, LineString: 1, MultiLineString: 2, Polygon: 2, MultiPolygon: 3 }),
);
const MAX_COLLECTION_DEPTH = 8;

const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isValue = (value: unknown): value is FieldValue =>
  ['string', 'number', 'boolean'].includes(typeof value);

export function readGeoJson(text: string, source: PlaceSource): PlaceData {
  const { file } = source;
  const list = new PlaceList(source);
  for (const [at, feature] of featuresOf(parseJson(text, file), file).entries()) {
    const where = `feature ${at + 1}`;
    const fail: Fail = (problem) => {
      throw new InputError(`${where}: ${problem}`, { file });
    };
    if (!isObject(feature)) return fail('it is not an object with a geometry and properties');
    const shape = new FeatureGeometry(fail, file);
    shape.add(feature.geometry, 0);
    const {
      id = feature.id,
      '@id': osmId,
      ...properties
    } = isObject(feature.properties) ? feature.properties : {};
    const given = [id, osmId].find(isValue);
    const point = shape.middle();
    const outline = shape.rings.length > 0 ? shape.rings : undefined;
    if (point) list.add(given?.toString(), point, describe(valuesOf(properties)), outline);
    else list.skip(where);
  }
  return list.finish();
}

function featuresOf(root: unknown, file: string): readonly unknown[] {
  if (Array.isArray(root)) return root;
  if (isObject(root)) {
    const system = isObject(root.crs) && isObject(root.crs.properties) ? root.crs.properties.name : undefined;
    // Besides WGS84 itself, the European and North American datums, which are within two metres of it.
    if (typeof system === 'string' && !/(CRS:?84|4326|4258|4269)$/i.test(system)) {
      throw new InputError(`its coordinates are in ${system}; export it in WGS84 degrees (EPSG:4326)`, {
        file,
      });
    }
    if (Array.isArray(root.features)) return root.features;
    if (root.type === 'Feature') return [root];
    if (root.coordinates ?? root.geometries) return [{ geometry: root }];
  }
  throw new InputError('this is not GeoJSON; it needs a FeatureCollection with a list of "features"', {
    file,
  });
}

/** Lists give one value each; an object such as `address` or `tags` is read one level deep. */
function* valuesOf(properties: JsonObject, isNested = false): Generator<[PlaceField, FieldValue]> {
  for (const [key, value] of Object.entries(properties)) {
    if (isValue(value)) yield [fieldOf(key), value];
    else if (Array.isArray(value)) for (const item of value.filter(isValue)) yield [fieldOf(key), item];
    else if (isObject(value) && !isNested) yield* valuesOf(value, true);
  }
}

/** The positions of one feature, checked. */
class FeatureGeometry {
  readonly rings: Point[][] = [];
  private readonly points: Point[] = [];

  constructor(
    private readonly fail: Fail,
    private readonly file: string,
  ) {}

  add(geometry: unknown, nesting: number): void {
    if (geometry === null || geometry === undefined) return;
    if (nesting > MAX_COLLECTION_DEPTH) {
      throw new LimitError(`geometries are nested past the limit of ${MAX_COLLECTION_DEPTH}`, {
        file: this.file,
      });
    }
    const { type, coordinates, geometries } = isObject(geometry) ? geometry : ({} as JsonObject);
    if (Array.isArray(geometries)) {
      for (const part of geometries) this.add(part, nesting + 1);
      return;
    }
    const depth = DEPTHS.get(typeof type === 'string' ? type : '');
    if (depth === undefined)
      this.fail(`its geometry has no known type; use one of ${[...DEPTHS.keys()].join(', ')}`);
    if (Array.isArray(coordinates) && coordinates.length === 0) return;
    this.addPositions(coordinates, depth, String(type).endsWith('Polygon'));
  }

  middle(): Point | undefined {
    return this.points.length > 1 ? meanPoint(this.points) : this.points[0];
  }

  private addPositions(value: unknown, depth: number, isArea: boolean): void {
    if (!Array.isArray(value)) this.fail('its "coordinates" are not nested as its type needs');
    if (depth === 0) this.points.push(this.pointOf(value));
    else if (depth === 1 && isArea) this.addRing(value.map((position) => this.pointOf(position)));
    else for (const part of value) this.addPositions(part, depth - 1, isArea);
  }

  private addRing(ring: readonly Point[]): void {
    const [first] = ring;
    if (!first) return;
    const corners = ring.filter(
      ({ lat, lon }, at) => at < ring.length - 1 || lat !== first.lat || lon !== first.lon,
    );
    for (const corner of corners) this.points.push(corner);
    this.rings.push([...corners, first]);
  }

  private pointOf(position: unknown): Point {
    const numbers = Array.isArray(position)
      ? position.map((part) => (typeof part === 'string' ? parseDecimal(part) : part))
      : [];
    const [lon, lat] = numbers;
    if (typeof lon !== 'number' || typeof lat !== 'number')
      this.fail('a position must be [longitude, latitude], in numbers');
    if (numbers.length === 4 && numbers.every(Number.isInteger)) {
      this.fail(`[${numbers}] looks like two numbers with decimal commas; JSON needs decimal points`);
    }
    const problem = positionProblem({ lat, lon }, 'put the longitude first, as GeoJSON does');
    return problem ? this.fail(problem) : { lat, lon };
  }
}
