import { printable } from '../util/text.js';

function safeLines(text: string): string {
  return `${text.split('\n').map(printable).join('\n')}\n`;
}

/** Prints to stdout, with terminal escapes spelt out. */
export function print(text = ''): void {
  process.stdout.write(safeLines(text));
}

/** Prints progress or a problem to stderr, with terminal escapes spelt out. */
export function warn(text: string): void {
  process.stderr.write(safeLines(text));
}

/** One JSON document on one line. `printable` spells characters as JSON does, so the value is unchanged. */
export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}

/** Lines up columns. A column in which every cell starts with a digit is set to the right. */
export function formatTable(
  header: readonly string[],
  rows: readonly (readonly (string | number)[])[],
): string {
  const body = rows.map((row) => row.map((cell) => printable(String(cell))));
  const columns = header.map((title, index) => ({
    width: body.reduce((width, row) => Math.max(width, row[index]?.length ?? 0), title.length),
    right: body.length > 0 && body.every((row) => /^([-+]?\d|-?$)/.test(row[index] ?? '')),
  }));
  const line = (row: readonly string[]): string =>
    columns
      .map(({ width, right }, index) => (row[index] ?? '')[right ? 'padStart' : 'padEnd'](width))
      .join('  ')
      .trimEnd();
  return [header, ...body].map(line).join('\n');
}
