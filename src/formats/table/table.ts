import { InputError, Notice } from '../../model/errors.js';
import { findHeader, type Header, headerKey, wordsOf } from './header.js';
import { isUnitsRow, TotalRows } from './non-data-rows.js';
import { readRecords, type TableRecord } from './records.js';

/** How many rows show whether the one above them holds units. */
const UNITS_SAMPLE_ROWS = 20;

export interface TableOptions<Name extends string> {
  readonly file?: string | undefined;
  /** For each column of interest, the other headers that it goes by, likeliest first. */
  readonly columns?: Readonly<Record<Name, readonly string[]>>;
  readonly required?: readonly NoInfer<Name>[];
  /** Told once of each row of units or totals that is left out, and of columns that share a name. */
  readonly onNotice?: ((notice: Notice) => void) | undefined;
}

export interface TableRow<Name extends string = string> extends TableRecord {
  /** Undefined if the column is missing or the cell is empty. */
  get(name: Name): string | undefined;
}

export interface Table<Name extends string = string> {
  readonly header: string[];
  readonly separator: string;
  has(name: Name): boolean;
  /** The position of a column in `header` and `cells`, or -1. */
  indexOf(name: Name): number;
  /** Read anew on each pass, which throws at a row that cannot be read. */
  readonly rows: Iterable<TableRow<Name>>;
}

/** Reads CSV as people save it: any common separator, a title above the header, empty rows, any header case. */
export function readTable<Name extends string = string>(
  source: string,
  { file, columns, required = [], onNotice }: TableOptions<Name> = {},
): Table<Name> {
  const text = source.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
  const wanted = Object.entries<readonly string[]>(columns ?? {}).map(
    ([name, aliases]) => [name as Name, [name, ...aliases].map(headerKey)] as const,
  );
  const locate = (cells: readonly string[]): Map<Name, number> => {
    const keys = cells.map(headerKey);
    const found = new Map<Name, number>();
    for (const [name, aliases] of wanted) {
      const key = aliases.find((alias) => keys.includes(alias));
      if (key !== undefined) found.set(name, keys.indexOf(key));
    }
    return found;
  };
  const header = findHeader(text, (cells) => {
    const { size } = locate(cells);
    // One familiar word in a row of data or in a title does not make a header.
    return size >= Math.min(2, wanted.length) ? size : 0;
  });
  if (!header) throw new InputError('the file is empty; it needs a header and rows below it', { file });

  const indexes = locate(header.cells);
  checkHeader(header, indexes, required, file);
  const repeated = repeatedTitle(header.cells);
  if (repeated !== undefined) {
    const notice = `two columns are named "${repeated}", so their values cannot be told apart; rename one`;
    onNotice?.(new Notice(notice, { file, line: header.line }));
  }

  const allRows = (): Generator<TableRow<Name>> => readRows(text, header, indexes, file);
  const totals = new TotalRows(allRows, {
    named: [...indexes.values()],
    required: required.map((name) => indexes.get(name) as number),
  });
  const noticedLines = new Set<number>();
  const leaveOut = ({ line }: TableRecord, kind: string): void => {
    if (!noticedLines.has(line)) onNotice?.(new Notice(`left out this row of ${kind}`, { file, line }));
    noticedLines.add(line);
  };
  function* dataRows(): Generator<TableRow<Name>> {
    const [first, ...below] = take(allRows(), 1 + UNITS_SAMPLE_ROWS);
    for (const row of allRows()) {
      if (totals.has(row)) leaveOut(row, 'totals');
      else if (row.line === first?.line && isUnitsRow(row, below)) leaveOut(row, 'units');
      else yield row;
    }
  }
  return {
    header: header.cells,
    separator: header.separator,
    has: (name) => indexes.has(name),
    indexOf: (name) => indexes.get(name) ?? -1,
    rows: { [Symbol.iterator]: dataRows },
  };
}

function take<T>(items: Iterable<T>, count: number): T[] {
  const taken: T[] = [];
  for (const item of items) if (taken.push(item) === count) break;
  return taken;
}

/** A title that differs from an earlier one in nothing but case and punctuation. */
function repeatedTitle(titles: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return titles.find((title) => {
    const words = wordsOf(title).join(' ');
    return words !== '' && seen.size === seen.add(words).size;
  });
}

function checkHeader(
  { cells, line }: Header,
  indexes: ReadonlyMap<string, number>,
  required: readonly string[],
  file: string | undefined,
): void {
  const missing = required.filter((name) => !indexes.has(name));
  if (missing.length > 0) {
    const [names, has] = [missing.join('", "'), cells.join(', ').slice(0, 200)];
    const problem = `there is no column "${names}"; the header must name ${required.join(', ')}, but it has: ${has}`;
    throw new InputError(problem, { file, line });
  }
  const keys = cells.map((cell) => cell.toLowerCase());
  for (const index of indexes.values()) {
    if (keys.lastIndexOf(keys[index] as string) === index) continue;
    throw new InputError(`two columns are named "${cells[index]}"; rename or remove one`, { file, line });
  }
}

function* readRows<Name extends string>(
  text: string,
  header: Header,
  indexes: ReadonlyMap<Name, number>,
  file: string | undefined,
): Generator<TableRow<Name>> {
  let start = 0;
  for (let line = 0; line < header.line; line++) start = text.indexOf('\n', start) + 1 || text.length;
  const width = header.cells.findLastIndex(Boolean) + 1;
  function get(this: TableRecord, name: Name): string | undefined {
    return this.cells[indexes.get(name) ?? -1] || undefined;
  }
  const source = { file, separator: header.separator, firstLine: header.line + 1 };
  for (const { line, cells } of readRecords(text.slice(start), source)) {
    if (cells.length > header.cells.length && cells.slice(width).some(Boolean)) {
      const hint = header.separator === ',' ? ', such as a number with a decimal comma' : '';
      const counts = `this row has ${cells.length} cells but the header has ${width}`;
      throw new InputError(`${counts}; put quotes around a cell that holds the separator${hint}`, {
        file,
        line,
      });
    }
    // Files that were joined end to end repeat their header.
    if (!header.cells.every((title, index) => title === cells[index])) yield { line, cells, get };
  }
}
