import { didYouMean, toNfc } from '../util/text.js';
import { InputError } from './errors.js';
import { type PlacePart, type Point, placePartSchema } from './place.js';
import { DP, literal, type Prefixes, parseTerm, type Quad, type Term } from './terms.js';

/** A query as people write it. Leave a term out, or give `?`, to leave it open. */
export interface QueryInput {
  readonly subject?: string | null;
  readonly predicate?: string | null;
  readonly object?: string | null;
  /** Asks for places of this kind, such as `pharmacy`, in place of a pattern. Alone it means the nearest. */
  readonly category?: string;
  /** The point that the query is about; the owner's location if a place query leaves it out. */
  readonly at?: Point;
  /** The k nearest; with `radiusMetres`, at most k. */
  readonly k?: number;
  readonly radiusMetres?: number;
  readonly by?: 'line' | 'road';
  /** A city, zip code or zone. */
  readonly in?: string;
}

const FIELDS = ['subject', 'predicate', 'object', 'category', 'at', 'k', 'radiusMetres', 'by', 'in'];

/** Place queries are the pattern `? dp:category "name"` with a place part. */
export const CATEGORY = `${DP}category`;

/** A checked query. Equal meaning gives an equal `key`. Make one with `parseQuery`. */
export class Query {
  readonly key: string;
  /** The key of the pattern alone, shared by the same question asked in different places. */
  readonly patternKey: string;
  #isAscii: boolean | undefined;

  constructor(
    readonly subject: Term | null,
    readonly predicate: Term | null,
    readonly object: Term | null,
    readonly place: PlacePart | null = null,
  ) {
    this.patternKey = patternKeyOf(subject, predicate, object);
    // The place goes first, because only the object may hold spaces and so must come last.
    this.key = place ? `@${placeKey(place)} ${this.patternKey}` : this.patternKey;
  }

  /** A query's terms are in NFC, while data keeps its own spelling. */
  matches(quad: Quad): boolean {
    this.#isAscii ??= !/[^ -~]/.test(this.patternKey);
    const isAscii = this.#isAscii;
    return (
      accepts(this.subject, quad[0], isAscii) &&
      accepts(this.predicate, quad[1], isAscii) &&
      accepts(this.object, quad[2], isAscii)
    );
  }

  /** The same pattern with another place part. */
  withPlace(place: PlacePart | null): Query {
    return new Query(this.subject, this.predicate, this.object, place);
  }
}

function accepts(wanted: Term | null, term: Term, isAscii: boolean): boolean {
  return wanted === null || wanted === term || (!isAscii && wanted === toNfc(term));
}

export function patternKeyOf(subject: Term | null, predicate: Term | null, object: Term | null): string {
  // `join` gives a flat string; a template would give a rope that every Map lookup has to follow.
  return [subject ?? '?', predicate ?? '?', object ?? '?'].join(' ');
}

function placeKey(place: PlacePart): string {
  if (place.kind === 'in') return `in:${JSON.stringify(place.name)}`;
  const at = `${place.at.lat},${place.at.lon}`;
  if (place.kind === 'nearest') return `nearest:${place.k}:${place.by}:${at}`;
  return place.kind === 'within' ? `within:${place.radiusMetres}m:${place.k ?? 'all'}:${at}` : `at:${at}`;
}

/** Categories and place names compare without regard to case, spacing or underscores. */
export function normalName(name: string): string {
  return name
    .normalize('NFC')
    .toLowerCase()
    .replace(/[\s_]+/g, ' ')
    .trim();
}

export interface QuerySetting {
  readonly prefixes?: Prefixes;
  /** Stands in for a missing `at`. */
  readonly location?: Point;
}

export function parseQuery(input: QueryInput, { prefixes, location }: QuerySetting = {}): Query {
  if (typeof input !== 'object' || input === null) {
    throw new InputError('a query is an object such as { subject, predicate, object } or { category }');
  }
  // A misspelt field would otherwise leave a term open and ask for far more than was meant.
  for (const field in input) {
    if (!FIELDS.includes(field))
      throw new InputError(`a query has no field "${field}"${didYouMean(field, FIELDS)}`);
  }
  const place = parsePlace(input, location);
  if (input.category !== undefined) {
    return new Query(null, CATEGORY, parseTerm(literal(normalName(String(input.category)))), place);
  }
  const [subject, predicate] = [parseTerm(input.subject, prefixes), parseTerm(input.predicate, prefixes)];
  if (subject?.startsWith('"') || predicate?.startsWith('"')) {
    throw new InputError('only the object of a query can be a literal; subject and predicate are IRIs');
  }
  return new Query(subject, predicate, parseTerm(input.object, prefixes), place);
}

/** Whether the query cannot be made without knowing where the owner is. */
export function needsLocation(input: QueryInput): boolean {
  if (input.in !== undefined || input.at !== undefined) return false;
  return (input.category ?? input.k ?? input.radiusMetres ?? input.by) !== undefined;
}

function parsePlace(input: QueryInput, location: Point | undefined): PlacePart | null {
  const { k, radiusMetres, by } = input;
  const at = needsLocation(input) ? location : input.at;
  if (input.in !== undefined) {
    if ((at ?? k ?? radiusMetres) !== undefined) {
      throw new InputError(
        'a query in a named place gives all that is there; leave out the point, k and radius',
      );
    }
    return checkPlace({ kind: 'in', name: normalName(String(input.in)) });
  }
  if (at === undefined) {
    if (needsLocation(input))
      throw new InputError('a place query needs a point: give `at` or set the location');
    return null;
  }
  if (radiusMetres !== undefined) {
    if (by === 'road') throw new InputError('a radius is measured in a straight line; drop it or "by road"');
    return checkPlace({ kind: 'within', at, radiusMetres, ...(k === undefined ? {} : { k }) });
  }
  if ((input.category ?? k ?? by) === undefined) return checkPlace({ kind: 'at', at });
  return checkPlace({ kind: 'nearest', at, k: k ?? 1, by: by ?? 'line' });
}

function checkPlace(place: PlacePart): PlacePart {
  const checked = placePartSchema.safeParse(place);
  if (checked.success) return checked.data;
  const [issue] = checked.error.issues;
  throw new InputError(`the query's ${issue?.path.join('.')} is wrong: ${issue?.message}`);
}
