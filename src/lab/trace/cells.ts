import { unguardCell } from '../../formats/csv-output.js';
import { parseDecimal } from '../../formats/number-text.js';
import type { TableRow } from '../../formats/table/table.js';
import { InputError, type InputLocation, LimitError } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { type PlacePart, type Point, placePartSchema } from '../../model/place.js';
import { Query } from '../../model/query.js';
import { type TraceItem, type TraceRow, VENUE } from './trace.js';

/** Each column of a trace, and the other headers that it goes by. */
export const COLUMNS = {
  user: ['user id', 'uid', 'person', 'client', 'client id', 'device', 'agent'],
  time: ['timestamp', 'date time', 'local time', 'utc time', 'utc timestamp', 'ts', 'when', 'date'],
  date: [],
  venue: [
    'venue id',
    'key',
    'item',
    'item id',
    'object id',
    'obj id',
    'poi',
    'poi id',
    'location id',
    'place id',
    'url',
    'path',
    'resource',
  ],
  activity: ['category', 'venue category', 'category name'],
  lat: ['latitude'],
  lon: ['longitude', 'lng', 'long'],
  size: ['bytes', 'size bytes', 'obj size', 'object size'],
  subject: [],
  predicate: [],
  object: [],
  place: [],
} as const;

export type TraceCells = TableRow<keyof typeof COLUMNS>;

/** An item, with the cells that it was read from: most later rows repeat them, and need not be parsed. */
interface ParsedItem {
  readonly item: TraceItem;
  readonly lat?: string;
  readonly lon?: string;
}

/** A row whose time is still to be filled in. */
export type UntimedRow = TraceRow & { at: number };

/** Turns a trace's cells into rows. Equal queries come out as one object. */
export class CellReader {
  private readonly known = new Map<string, ParsedItem>();

  constructor(private readonly file: string) {}

  keyRow(key: string, line: number, sizeBytes?: number): UntimedRow {
    const { item } =
      this.known.get(key) ?? this.remember(key, line, { item: { query: queryOf(key), sizeBytes } });
    return { at: 0, query: item.query, item };
  }

  venueRow(row: TraceCells): UntimedRow {
    const key = textOf(row, 'venue');
    if (key !== undefined) return this.rowOf(row, key);
    throw new InputError('this row names no venue or key; fill it in or remove the row', this.at(row.line));
  }

  /** A row of an exported history. */
  patternRow(row: TraceCells): UntimedRow {
    const term = (name: 'subject' | 'predicate' | 'object'): string | null => textOf(row, name) ?? null;
    const query = new Query(term('subject'), term('predicate'), term('object'), this.place(row));
    return this.rowOf(row, query.key, query);
  }

  private rowOf(row: TraceCells, id: string, query?: Query): UntimedRow {
    const lat = row.get('lat');
    const lon = row.get('lon');
    const activity = textOf(row, 'activity');
    const known =
      this.known.get(id) ??
      this.remember(id, row.line, {
        item: {
          query: query ?? queryOf(id),
          activity,
          location: this.location(row),
          sizeBytes: this.sizeBytes(row),
        },
        lat,
        lon,
      });
    const { item } = known;
    const location = lat === known.lat && lon === known.lon ? item.location : this.location(row);
    return {
      at: 0,
      query: item.query,
      activity: activity === item.activity ? item.activity : activity,
      location,
      item,
    };
  }

  private location(row: TraceCells): Point | undefined {
    if (row.get('lat') === undefined && row.get('lon') === undefined) return undefined;
    return { lat: this.degrees(row, 'lat', 90), lon: this.degrees(row, 'lon', 180) };
  }

  private sizeBytes(row: TraceCells): number | undefined {
    const text = row.get('size');
    return text === undefined ? undefined : Math.max(1, parseSizeCell(text, this.at(row.line)));
  }

  private degrees(row: TraceCells, name: 'lat' | 'lon', most: number): number {
    const text = row.get(name) ?? '';
    const value = parseDecimal(text);
    if (value !== undefined && Math.abs(value) <= most) return value;
    const hint = name === 'lat' && Math.abs(value ?? Infinity) <= 180 ? '; are lat and lon swapped?' : '';
    throw new InputError(
      `${name} "${text.slice(0, 80)}" is not a number of degrees within ±${most}${hint}`,
      this.at(row.line),
    );
  }

  private place(row: TraceCells): PlacePart | null {
    const text = row.get('place');
    try {
      return text === undefined ? null : placePartSchema.parse(JSON.parse(text));
    } catch {
      throw new InputError(
        'the place is not as "daypack history" writes it; export the history again',
        this.at(row.line),
      );
    }
  }

  private remember(id: string, line: number, known: ParsedItem): ParsedItem {
    const { subject, predicate, object } = known.item.query;
    if ([subject, predicate, object].some((term) => (term?.length ?? 0) > LIMITS.termCharacters)) {
      throw new LimitError(`a key is over the limit of ${LIMITS.termCharacters} characters`, this.at(line));
    }
    this.known.set(id, known);
    return known;
  }

  private at(line: number): InputLocation {
    return { file: this.file, line };
  }
}

export function parseSizeCell(text: string, where: InputLocation): number {
  // Bytes are whole, so a mark before three digits can only be for thousands.
  const bytes = parseDecimal(/^\d{1,3}([.,]\d{3})+$/.test(text) ? text.replace(/\D/g, '') : text) ?? -1;
  if (Number.isSafeInteger(bytes) && bytes >= 0) return bytes;
  throw new InputError(`the size "${text.slice(0, 80)}" is not a whole number of bytes`, where);
}

function queryOf(key: string): Query {
  return new Query(VENUE + encodeURIComponent(key), null, null);
}

/** A text cell, without the guard that keeps a spreadsheet from running it. */
function textOf(row: TraceCells, name: keyof typeof COLUMNS): string | undefined {
  const text = row.get(name);
  return text && unguardCell(text);
}
