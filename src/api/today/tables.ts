import type { Agent } from '../../agent/agent.js';
import type { Result } from '../../agent/reports.js';
import { distanceMetres } from '../../geo/distance.js';
import { placesOf } from '../../geo/places.js';
import { InputError } from '../../model/errors.js';
import type { Point } from '../../model/place.js';
import { CATEGORY } from '../../model/query.js';
import { isLiteral, type Term, textOf } from '../../model/terms.js';
import { formatLocal } from '../../profile/wall-time.js';
import { zoneNamed } from '../../profile/zone.js';
import type { SparqlResult } from '../../rdfjs/sparql/results.js';
import type { Sparql } from '../../rdfjs/sparql/sparql.js';
import { iriLabel } from '../live/wording.js';
import type { Row } from './agenda.js';

const MAX_ROWS = 1000;
/** A media file's content is one literal. */
const MAX_CELL_CHARACTERS = 4000;

interface Cells {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export interface DataTable extends Cells {
  /** Why it may be old or incomplete. */
  readonly warnings: readonly string[];
}

export async function tableOf(
  { agent, sparql }: { readonly agent: Agent; readonly sparql?: Sparql | undefined },
  { kind, need, query, activity }: Pick<Row, 'kind' | 'need' | 'query' | 'activity'>,
): Promise<DataTable> {
  if (kind === 'sparql' && sparql) {
    const result = await sparql.query(need);
    return bounded(sparqlCells(result), result, 'Some of this is from an old copy.');
  }
  if (!query) throw new InputError('this kind of need cannot be opened here');
  const parsed = agent.parse(query);
  // With its activity, a query stays as private as that activity is.
  const result = await agent.query(parsed, { activity, allowStale: true });
  const from = parsed.place && 'at' in parsed.place ? parsed.place.at : undefined;
  const expired = result.stale ? formatLocal(result.expiresAt, zoneNamed(agent.profile.zone)) : '';
  const cells =
    parsed.place && parsed.predicate === CATEGORY ? placeCells(result, from) : tripleCells(result);
  return bounded(cells, result, `This is an old copy: it expired on ${expired}.`);
}

function bounded(
  { columns, rows }: Cells,
  { stale, complete }: Pick<Result, 'stale' | 'complete'>,
  ifStale: string,
): DataTable {
  const cut = (cell: string): string =>
    cell.length > MAX_CELL_CHARACTERS ? `${cell.slice(0, MAX_CELL_CHARACTERS)}…` : cell;
  return {
    columns,
    rows: rows.slice(0, MAX_ROWS).map((row) => row.map(cut)),
    warnings: [
      ...(stale ? [ifStale] : []),
      ...(complete ? [] : ['A provider did not reply, so this may not be all.']),
      ...(rows.length > MAX_ROWS ? [`These are the first ${MAX_ROWS} of ${rows.length} rows.`] : []),
    ],
  };
}

function tripleCells({ quads }: Result): Cells {
  const cellOf = (term: Term): string => (isLiteral(term) ? textOf(term) : iriLabel(term));
  // A subject that every row has says nothing.
  const firstColumn = new Set(quads.map(([subject]) => subject)).size === 1 && quads.length > 1 ? 1 : 0;
  return {
    columns: ['Thing', 'Property', 'Value'].slice(firstColumn),
    rows: quads.map(([subject, predicate, object]) =>
      [subject, predicate, object].slice(firstColumn).map(cellOf),
    ),
  };
}

function placeCells({ quads }: Result, from: Point | undefined): Cells {
  return {
    columns: ['Place', 'Position', ...(from ? ['Distance'] : [])],
    rows: placesOf(quads).map((place) => [
      place.name || iriLabel(place.id),
      `${place.lat}, ${place.lon}`,
      ...(from ? [`${Math.round(distanceMetres(from, place)).toLocaleString('en')} m`] : []),
    ]),
  };
}

function sparqlCells({ head: { vars = [] }, results, boolean }: SparqlResult): Cells {
  if (!results) return { columns: ['Answer'], rows: [[boolean ? 'Yes' : 'No']] };
  const cellOf = (term?: { type: string; value: unknown }): string =>
    term?.type === 'uri' ? iriLabel(String(term.value)) : String(term?.value ?? '');
  return { columns: vars, rows: results.bindings.map((row) => vars.map((name) => cellOf(row[name]))) };
}
