import * as z from 'zod';
import { queryFromPlain } from '../../../model/answer-codec.js';
import { KiB } from '../../../model/limits.js';
import { Query } from '../../../model/query.js';
import { DP, literal, type Quad, textOf } from '../../../model/terms.js';
import { BoundedMap } from '../../../util/bounded-map.js';
import { utf8Length } from '../../../util/bytes.js';
import { folderOf } from '../../context/folder.js';

// A list of hints is an ordinary signed answer. The query's subject names the most bytes that the list may have, as
// in <urn:daypack:hints/4096>, and the answer is one triple whose object is a JSON array of rows:
// [share, sizeBytes, subject, predicate, object], with open terms at the end left out.

export const HINTS_TOPIC = `${DP}hints/`;
const POPULAR = `${DP}popular`;
/** How many hinted queries are remembered from list to list, and the longest that is. */
const MAX_NAMED = 8192;
const MAX_NAMED_LENGTH = 256;
/** The sizes in which a list can be asked for. They are few, so that a provider can announce them all. */
export const LIST_SIZES = [0.25, 0.5, 1, 2, 4, 8, 16, 32, 64].map((count) => count * KiB);
export const LIST_SUBJECTS = LIST_SIZES.map((bytes) => `${HINTS_TOPIC}${bytes}`);

/** One popular query. */
export interface Hint {
  readonly query: Query;
  /** Of its answer, or of the file. */
  readonly sizeBytes: number;
  /** The share of a day's askers who ask for it. */
  readonly share: number;
}

/** A hint as it is received. */
export interface TakenHint extends Hint {
  readonly folder: string;
}

const term = z.string().nullish();
const rowsSchema = z.array(
  z.tuple([z.number().min(0).max(1), z.number().int().positive(), term, term, term]),
);

/** Asks for the longest list within `maxBytes`, or else the shortest. */
export function hintsQuery(maxBytes: number): Query {
  const index = LIST_SIZES.filter((bytes) => bytes <= maxBytes).length - 1;
  return new Query(LIST_SUBJECTS[Math.max(0, index)] as string, null, null);
}

export function isHintsQuery({ subject, predicate, object, place }: Query): boolean {
  return (
    predicate === null &&
    object === null &&
    !place &&
    !!subject?.startsWith(HINTS_TOPIC) &&
    LIST_SUBJECTS.includes(subject)
  );
}

export function listBytesOf({ subject }: Query): number {
  return Number(subject?.slice(HINTS_TOPIC.length));
}

/** The first of the hints, as many as fit. */
export function encodeHints(asked: Query, hints: readonly Hint[]): Quad[] {
  const subject = asked.subject as string;
  const rows: string[] = [];
  let leftBytes = listBytesOf(asked) - utf8Length(`${subject}${POPULAR}"[]"`);
  for (const { query, sizeBytes, share } of hints) {
    const terms = [query.subject, query.predicate, query.object];
    while (terms.at(-1) === null) terms.pop();
    const row = JSON.stringify([Number(share.toPrecision(2)), sizeBytes, ...terms]);
    leftBytes -= utf8Length(row) + 1;
    if (leftBytes < 0) break;
    rows.push(row);
  }
  return [[subject, POPULAR, literal(`[${rows.join(',')}]`)]];
}

/** The agents of a simulation are given the very same triples, and so share one copy of each list. */
const decoded = new WeakMap<readonly Quad[], readonly TakenHint[]>();

/** A list that is not well formed counts as empty: it is only advice. */
export function decodeHints(quads: readonly Quad[]): readonly TakenHint[] {
  const hints = decoded.get(quads) ?? parse(quads);
  decoded.set(quads, hints);
  return hints;
}

function parse(quads: readonly Quad[]): TakenHint[] {
  try {
    const list = quads.find(([, predicate]) => predicate === POPULAR)?.[2] ?? '"[]"';
    return rowsSchema
      .parse(JSON.parse(textOf(list)))
      .map(([share, sizeBytes, subject = null, predicate = null, object = null]) => {
        const { query, folder } = namedBy([subject, predicate, object]);
        return { query, sizeBytes, share, folder };
      });
  } catch {
    return [];
  }
}

/** One list is much like the last, so each query is checked once, and the entries fetched for it share one copy. */
const named = new BoundedMap<string, Pick<TakenHint, 'query' | 'folder'>>(MAX_NAMED);

function namedBy(terms: readonly (string | null)[]): Pick<TakenHint, 'query' | 'folder'> {
  const key = JSON.stringify(terms);
  const known = named.get(key);
  if (known) return known;
  const query = queryFromPlain([...terms, null]);
  const made = { query, folder: folderOf(query) };
  if (key.length <= MAX_NAMED_LENGTH) named.set(key, made);
  return made;
}
