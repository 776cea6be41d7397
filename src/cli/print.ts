import { once } from 'node:events';
import { printable } from '../util/text.js';

const LINES_PER_WRITE = 1000;

function safeLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

/** Prints to stdout, with terminal escapes spelt out. */
export function print(text = ''): void {
  process.stdout.write(`${safeLines(text)}\n`);
}

/** Prints progress or a problem to stderr, with terminal escapes spelt out. */
export function warn(text: string): void {
  process.stderr.write(`${safeLines(text)}\n`);
}

/** One JSON document on one line. `printable` spells characters as JSON does, so the value is unchanged. */
export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}

/** Prints a long text in parts, no faster than its reader takes them. */
export async function printParts(parts: Iterable<string> | AsyncIterable<string>): Promise<void> {
  for await (const part of parts)
    if (!process.stdout.write(safeLines(part))) await once(process.stdout, 'drain');
}

type Row = readonly (string | number)[];

/** Lines up columns. A column in which every cell starts with a digit is set to the right. */
export function formatTable(header: readonly string[], rows: readonly Row[]): string {
  return [header, ...rows].map(rowWriter(header, rows)).join('\n');
}

/** Prints what `formatTable` gives, without holding its whole text. */
export function printTable(header: readonly string[], rows: readonly Row[]): Promise<void> {
  const lineOf = rowWriter(header, rows);
  function* parts(): Generator<string> {
    yield `${lineOf(header)}\n`;
    for (let start = 0; start < rows.length; start += LINES_PER_WRITE)
      yield `${rows
        .slice(start, start + LINES_PER_WRITE)
        .map(lineOf)
        .join('\n')}\n`;
  }
  return printParts(parts());
}

function rowWriter(header: readonly string[], rows: readonly Row[]): (row: Row) => string {
  const cellOf = (row: Row, index: number): string => printable(String(row[index] ?? ''));
  const columns = header.map((title, index) => ({
    width: rows.reduce((width, row) => Math.max(width, cellOf(row, index).length), title.length),
    right: rows.length > 0 && rows.every((row) => /^([-+]?\d|-?$)/.test(cellOf(row, index))),
  }));
  return (row) =>
    columns
      .map(({ width, right }, index) => cellOf(row, index)[right ? 'padStart' : 'padEnd'](width))
      .join('  ')
      .trimEnd();
}
