const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
// A mark can only be for thousands if it cannot be a decimal one: it repeats, or a different one follows.
const GROUPED = /^([+-]?\d{1,3}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/;

/** Reads a number with a decimal point or comma. A single comma is a decimal one: `1,234` is 1.234. */
export function parseDecimal(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const plain = PLAIN.test(text) ? text : toPlainNumber(text);
  const value = plain === undefined ? Number.NaN : Number(plain);
  return Number.isFinite(value) ? value : undefined;
}

function toPlainNumber(text: string): string | undefined {
  const tidy = text
    .normalize('NFKC')
    .trim()
    .replace(/[\u2212\u2013]/g, '-')
    .replaceAll('\u2019', "'")
    .replace(/^'/, '')
    .replace(/^\(([\d.,]+)\)$|^([\d.,]+)-$/, '-$1$2');
  const pointed = tidy.replace(',', '.');
  if (PLAIN.test(pointed)) return pointed;
  const [, whole, mark = '', fraction = '0'] = GROUPED.exec(tidy) ?? [];
  return whole && `${whole.replaceAll(mark, '')}.${fraction}`;
}
