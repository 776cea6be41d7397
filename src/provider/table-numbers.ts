import { parseDecimal } from '../formats/number-text.js';

// A zip code, a phone number or a long serial number would be spoilt as a number.
const CODE = /^(0\d|\+)|\d{16}|\d[ e]\d/i;
const THOUSANDS_OR_DECIMAL = /^-?[1-9]\d{0,2}([.,])\d{3}$/;

/** Undefined for a cell that stays text. */
export type ReadNumber = (cell: string) => number | undefined;

/** The decimal mark, if the cells that leave no doubt agree on one. */
function markOf(numbers: readonly string[]): string | undefined {
  const marks = new Set<string>();
  for (const cell of numbers) {
    const found = THOUSANDS_OR_DECIMAL.test(cell) ? [] : (cell.match(/[.,]/g) ?? []);
    const [last] = found.slice(-1);
    // A mark that repeats is for thousands.
    if (last) marks.add(found.at(-2) === last ? { '.': ',', ',': '.' }[last as '.' | ','] : last);
  }
  return marks.size === 1 ? [...marks][0] : undefined;
}

/**
 * How to read the numbers of each column. `1,234` is settled by the rest of its column, else by the rest of the
 * table, else by the separator if it agrees; a cell that is still in doubt goes to `onDoubt` and stays text.
 */
export function numberReaders(
  columns: readonly (readonly string[])[],
  separator: string,
  onDoubt: (cell: string) => void,
): ReadNumber[] {
  const numbers = columns.map((cells) => {
    const found = cells.filter((cell) => parseDecimal(cell) !== undefined);
    return found.length * 2 >= cells.length && !found.some((cell) => CODE.test(cell)) ? found : [];
  });
  const tableMark = markOf(numbers.flat());
  return numbers.map((found) => {
    if (found.length === 0) return () => undefined;
    const decimal = markOf(found) ?? tableMark;
    return (cell) => {
      const mark = THOUSANDS_OR_DECIMAL.exec(cell)?.[1];
      if (!mark || mark === (decimal ?? (separator === ';' ? ',' : '.'))) return parseDecimal(cell);
      if (decimal) return Number(cell.replace(mark, ''));
      onDoubt(cell);
      return undefined;
    };
  });
}
