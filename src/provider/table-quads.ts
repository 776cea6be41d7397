import { fileNameOf } from '../formats/file-name.js';
import { readTable, type TableRow } from '../formats/table/table.js';
import { InputError } from '../model/errors.js';
import { DP, literal, type Quad } from '../model/terms.js';
import { iriPart } from './iri-part.js';
import { numberReaders } from './table-numbers.js';

const ID_HEADERS = ['id', 'iri', 'uri', 'subject'];
const IRI = /^(https?:\/\/|urn:)[^\s<>"]+$/;

function nameOf(text: string): string {
  const words = text.toLowerCase().match(/[\p{L}\p{M}\p{N}_]+/gu) ?? [];
  return iriPart(words.join('-'));
}

/** `fuel.csv` has the namespace `dp:fuel/`. */
export function tableNamespace(file: string): string {
  return `${DP}${nameOf(fileNameOf(file).replace(/\.\w+(\.gz)?$/i, '')) || 'table'}/`;
}

/** Each row is a subject, each column a predicate and each filled cell a triple. */
export function tableQuads(text: string, file: string, onProblem: (problem: InputError) => void): Quad[] {
  const { header, separator, rows: unread } = readTable(text, { file });
  const rows = [...unread];
  const namespace = tableNamespace(file);
  const names = header.map((title, index) => nameOf(title) || `column-${index + 1}`);
  const predicates = names.map((name) => namespace + name);
  const columns = names.map((_, column) => rows.map(({ cells }) => cells[column] ?? '').filter(Boolean));
  const doubtful: string[] = [];
  const readers = numberReaders(columns, separator, (cell) => doubtful.push(cell));
  const idColumn = findIdColumn(names, rows);
  const quads = rows.flatMap(({ cells }, index) => {
    const id = cells[idColumn] ?? String(index + 1);
    const subject = IRI.test(id) ? id : namespace + iriPart(id);
    return predicates.flatMap((predicate, column): Quad[] => {
      const cell = cells[column];
      return cell
        ? [[subject, predicate, IRI.test(cell) ? cell : literal(readers[column]?.(cell) ?? cell)]]
        : [];
    });
  });
  if (doubtful.length > 0) {
    const problem = `the mark in "${doubtful[0]}" may be for thousands or decimals, so such cells are served as text; write numbers like 1234.5`;
    onProblem(new InputError(problem, { file }));
  }
  return quads;
}

/** A column called `id` or the like, else the first, if it tells the rows apart; else -1. */
function findIdColumn(names: readonly string[], rows: readonly TableRow[]): number {
  const candidates = [...ID_HEADERS.map((name) => names.indexOf(name)), 0];
  const distinct = (column: number): boolean =>
    new Set(rows.map(({ cells }) => cells[column]).filter(Boolean)).size === rows.length;
  return candidates.find((column) => column >= 0 && distinct(column)) ?? -1;
}
