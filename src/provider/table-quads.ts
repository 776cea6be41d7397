import { fileNameOf } from '../formats/file-name.js';
import { type CheckMemory, QuadPool } from '../formats/quad-pool.js';
import { wordsOf } from '../formats/table/header.js';
import { readTable, type TableRow } from '../formats/table/table.js';
import { Notice } from '../model/errors.js';
import { DP, literal, type Quad } from '../model/terms.js';
import { iriPart } from './iri-part.js';
import { numberReaders } from './table-numbers.js';
import { nameRows } from './table-row-names.js';

const IRI = /^(https?:\/\/|urn:)[^\s<>"]+$/;
/** What is spent on each cell and row to find the numbers and names, before the first triple is made. */
const SURVEY_BYTES = { cell: 40, row: 150 };
const CHECK_EVERY_CELLS = 10_000;

function nameOf(text: string): string {
  return iriPart(wordsOf(text).join('-'));
}

/** `fuel.csv` has the namespace `dp:fuel/`. */
export function tableNamespace(file: string): string {
  return `${DP}${nameOf(fileNameOf(file).replace(/\.\w+(\.gz)?$/i, '')) || 'table'}/`;
}

/** Each row is a subject, each column a predicate and each filled cell a triple. */
export function tableQuads(
  text: string,
  file: string,
  onNotice: (notice: Notice) => void,
  checkMemory?: CheckMemory,
): Quad[] {
  // Its line ends may be changed, in a copy.
  if (text.includes('\r')) checkMemory?.(2 * text.length);
  const { header, separator, rows: unread } = readTable(text, { file, onNotice });
  const rows: TableRow[] = [];
  const rowsPerCheck = Math.ceil(CHECK_EVERY_CELLS / header.length);
  for (const row of unread) {
    if (rows.push(row) % rowsPerCheck === 0)
      checkMemory?.(rows.length * (SURVEY_BYTES.row + header.length * SURVEY_BYTES.cell));
  }
  const namespace = tableNamespace(file);
  const names = header.map((title, index) => nameOf(title) || `column-${index + 1}`);
  const predicates = names.map((name) => namespace + name);
  const columns = names.map((_, column) => rows.map(({ cells }) => cells[column] ?? '').filter(Boolean));
  const doubtful: string[] = [];
  const readers = numberReaders(columns, separator, (cell) => doubtful.push(cell));
  const { names: ids, notice } = nameRows(names, rows);
  const pool = new QuadPool(checkMemory);
  const quads = rows.flatMap(({ cells }, index) => {
    const id = ids[index] as string;
    const subject = IRI.test(id) ? id : namespace + iriPart(id);
    return predicates.flatMap((predicate, column): Quad[] => {
      const cell = cells[column];
      return cell
        ? [pool.quad(subject, predicate, IRI.test(cell) ? cell : literal(readers[column]?.(cell) ?? cell))]
        : [];
    });
  });
  if (doubtful.length > 0) {
    const problem = `the mark in "${doubtful[0]}" may be for thousands or decimals, so such cells are served as text; write numbers like 1234.5`;
    onNotice(new Notice(problem, { file }));
  }
  if (notice) onNotice(new Notice(notice.text, { file, line: notice.line }));
  return quads;
}
