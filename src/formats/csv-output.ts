export type Cell = string | number | boolean | null | undefined;

const FORMULA = /^'*[=+\-@\t\r]/;

/** CSV in which no text can run as a spreadsheet formula: such a cell gets a leading `'`. */
export function toCsv(rows: Iterable<readonly Cell[]>): string {
  return Array.from(rows, (row) => `${row.map(csvCell).join(',')}\n`).join('');
}

/** The text that `toCsv` was given for a cell. */
export function unguardCell(text: string): string {
  return text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text;
}

function csvCell(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = FORMULA.test(cell) ? `'${cell}` : cell;
  // Some spreadsheets split at a semicolon or a tab, which would start a new cell.
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
