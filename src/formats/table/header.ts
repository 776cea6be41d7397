import { InputError } from '../../model/errors.js';
import { readRecords, type TableRecord } from './records.js';

const SEPARATORS = [',', ';', '\t', '|'];
const SAMPLE_LINES = 60;
const SAMPLE_CHARACTERS = 256 * 1024;

export interface Header extends TableRecord {
  readonly separator: string;
}

/** Headers compare without regard to case, spacing, punctuation or a unit in brackets. */
export function headerKey(title: string): string {
  return title
    .normalize('NFKC')
    .toLowerCase()
    .replace(/(?<=.)[([][^()[\]]{0,40}[)\]]$/, '')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** In lower case and NFC, without the punctuation between them. */
export function wordsOf(title: string): string[] {
  return (
    title
      .normalize('NFC')
      .toLowerCase()
      .match(/[\p{L}\p{M}\p{N}_]+/gu) ?? []
  );
}

/**
 * Finds the separator and the header, below any title. The header is the row that `score` likes best or, if
 * it likes none, the first full row of the width that most rows have.
 */
export function findHeader(text: string, score: (cells: readonly string[]) => number): Header | undefined {
  const lines = text.slice(0, SAMPLE_CHARACTERS).split('\n', SAMPLE_LINES);
  const declared = /^"?sep=(.)"?[,;\t\s]*$/i.exec(lines[0] ?? '')?.[1];
  if (declared) lines[0] = '';
  const readings = (declared ? [declared] : SEPARATORS).map((separator) => sample(lines, separator));
  const named = best(readings.flat(), ({ cells }) => score(cells));
  if (named && score(named.cells) > 0) return named;
  const shaped = best(readings.map(byShape), ({ rows }) => rows);
  return shaped?.header ?? readings[0]?.[0];
}

function best<T>(items: readonly T[], score: (item: T) => number): T | undefined {
  return items.reduce<T | undefined>(
    (top, item) => (top && score(top) >= score(item) ? top : item),
    undefined,
  );
}

/** Line by line, so that a stray quote in a title cannot swallow the header. */
function sample(lines: readonly string[], separator: string): Header[] {
  return lines.flatMap((text, index) => {
    try {
      return [...readRecords(text, { separator, firstLine: index + 1 })].map((row) => ({
        ...row,
        separator,
      }));
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
}

/** Words right above a row of measurements are its header, though a title is missing. Years may be titles. */
function isShortHeader(upper: Header | undefined, lower: Header | undefined): boolean {
  if (!upper || upper.line + 1 !== lower?.line || upper.cells.some((cell) => /^[-+]?\d|^$/.test(cell)))
    return false;
  return (
    lower.cells.length === upper.cells.length + 1 &&
    lower.cells.some((cell) => /^[-+]?\d+[.,]\d+$/.test(cell))
  );
}

function byShape(rows: readonly Header[]): { header: Header | undefined; rows: number } {
  const filled = ({ cells }: Header): number => cells.filter(Boolean).length;
  const wide = rows.filter((row) => filled(row) > 1 && !row.cells[0]?.startsWith('# '));
  const alike = (row: Header): number => wide.filter(({ cells }) => cells.length === row.cells.length).length;
  const usual = best(wide, (row) => alike(row) + row.cells.length / SAMPLE_CHARACTERS);
  if (!usual) return { header: undefined, rows: 0 };
  // A header with every cell filled stands, even if the rows below it are ragged.
  const most = Math.max(...wide.map(filled));
  // Separators at the ends of the rows do not make the table wider than its header.
  const usualRows = wide.filter(({ cells }) => cells.length === usual.cells.length);
  const width = Math.max(...usualRows.map(({ cells }) => cells.findLastIndex(Boolean) + 1));
  let first = wide.findIndex((row) => row.cells.length >= width && filled(row) * 2 > most);
  if (isShortHeader(wide[first - 1], wide[first])) first--;
  const [upper, lower, below] = first < 0 ? [] : wide.slice(first);
  // A row with gaps that stands over a full row of words, itself over numbers, only groups the columns.
  const hasNumber = (row: Header | undefined): boolean =>
    row?.cells.some((cell) => /^[-+]?\d/.test(cell)) === true;
  const groups = upper?.cells[0] && filled(upper) < most && lower && filled(lower) === most;
  const header = groups && !hasNumber(lower) && hasNumber(below) ? lower : upper;
  return { header, rows: alike(usual) + usual.cells.length / SAMPLE_CHARACTERS };
}
