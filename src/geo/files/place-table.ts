import { readTable, type Table, type TableRow } from '../../formats/table/table.js';
import { InputError } from '../../model/errors.js';
import type { Point } from '../../model/place.js';
import { parseDegrees, positionProblem } from './coordinates.js';
import { CATEGORY_KEYS, describe, fieldOf, NAME_KEYS } from './fields.js';
import type { PlaceData, PlaceSource } from './place-data.js';
import { PlaceList } from './place-list.js';

const COLUMNS = {
  latitude: [
    'lat',
    'lat deg',
    'latitude deg',
    'decimal latitude',
    'geo lat',
    'stop lat',
    'breite',
    'breitengrad',
    'latitud',
  ],
  longitude: [
    'lon',
    'lng',
    'long',
    'lon deg',
    'longitude deg',
    'decimal longitude',
    'geo lon',
    'stop lon',
    'länge',
    'längengrad',
    'longitud',
  ],
  x: [],
  y: [],
  position: [
    'coordinates',
    'coords',
    'lat lon',
    'lat lng',
    'lat long',
    'geo point',
    'geo point 2d',
    'wkt',
    'geometry',
    'geom',
    'the geom',
    'location',
  ],
  id: ['iri', 'uri'],
  name: NAME_KEYS,
  category: CATEGORY_KEYS,
};
type Column = keyof typeof COLUMNS;

const WKT_POINT = /^(?:SRID=4326;)?POINT ?Z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)$/i;
const MISSING = /^(n\/?a|#n\/a|null|nan|none|-)$/i;

/** Whether a table means to give positions, even if half of the columns for them are missing. */
export function isPlaceTable(text: string, file: string): boolean {
  const table = readTable(text, { file, columns: COLUMNS });
  if (table.has('latitude') || table.has('longitude')) return true;
  // `x`, `y` and `location` are common in other tables too.
  if (table.has('x') && table.has('y') && (table.has('name') || table.has('category'))) return true;
  if (!table.has('position')) return false;
  for (const row of table.rows) {
    const position = row.get('position');
    if (position)
      return /\d[.,]\d.*\d[.,]\d|^POINT/i.test(position.slice(0, 100)) && !!splitPosition(position);
  }
  return false;
}

export function readPlaceTable(text: string, source: PlaceSource): PlaceData {
  const { file } = source;
  const table = readTable(text, { file, columns: COLUMNS, onNotice: source.onProblem });
  const columns = positionColumns(table, text, file);
  const taken = [...columns, 'id' as const].map((column) => table.indexOf(column));
  const fields = table.header.flatMap((heading, at) =>
    heading && !taken.includes(at) ? [{ field: fieldOf(heading), at }] : [],
  );
  const list = new PlaceList(source);
  for (const row of table.rows) {
    const point = pointIn(row, columns, file);
    if (point)
      list.add(row.get('id'), point, describe(fields.map(({ field, at }) => [field, row.cells[at] ?? ''])));
    else list.skip(`line ${row.line}`);
  }
  return list.finish();
}

function positionColumns(table: Table<Column>, text: string, file: string): Column[] {
  const choices: Column[][] = [['latitude', 'longitude'], ['y', 'x'], ['position']];
  const columns = choices.find((choice) => choice.every((column) => table.has(column)));
  // Reading it again with the pair required raises the error that names the header and its line.
  if (!columns) readTable(text, { file, columns: COLUMNS, required: ['latitude', 'longitude'] });
  return columns ?? [];
}

/** Latitude and longitude from `43.7, 7.4`, `43,7 7,4` or `POINT (7.4 43.7)`. */
function splitPosition(text: string): string[] | undefined {
  if (text.length > 100) return undefined;
  const [, lon, lat] = WKT_POINT.exec(text) ?? [];
  if (lat && lon) return [lat, lon];
  const bare = text.replace(/^\((.*)\)$/, '$1').trim();
  return [/;|, /, ' ', ','].map((mark) => bare.split(mark)).find((parts) => parts.length === 2);
}

function pointIn(row: TableRow<Column>, columns: readonly Column[], file: string): Point | undefined {
  const fail = (problem: string): never => {
    throw new InputError(problem, { file, line: row.line });
  };
  const cells = columns.map((column) => row.get(column) ?? '');
  if (cells.some((cell) => cell === '' || MISSING.test(cell))) return undefined;
  const [first = ''] = cells;
  const [latText = '', lonText = ''] =
    cells.length === 2
      ? cells
      : (splitPosition(first) ??
        fail(`"${first.slice(0, 60)}" is not a position; write "43.74, 7.42" or POINT (7.42 43.74)`));
  const degrees = (text: string, what: string, hemispheres: 'NS' | 'EW'): number =>
    parseDegrees(text, hemispheres) ??
    fail(
      parseDegrees(text, hemispheres === 'NS' ? 'EW' : 'NS') === undefined
        ? `"${text.slice(0, 60)}" is not a ${what}; write degrees, such as 43.74`
        : `"${text}" is not a ${what}; latitude and longitude are swapped`,
    );
  const point = { lat: degrees(latText, 'latitude', 'NS'), lon: degrees(lonText, 'longitude', 'EW') };
  const problem = positionProblem(
    point,
    cells.length === 2 ? 'exchange the two headings' : 'exchange the two numbers',
  );
  return problem ? fail(problem) : point;
}
