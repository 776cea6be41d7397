import type { TableRow } from '../formats/table/table.js';
import { toNfc } from '../util/text.js';

const ID_HEADERS = ['id', 'iri', 'uri', 'subject'];

export interface RowNames {
  readonly names: string[];
  /** Why some rows go by their number, and the line of the first of them. */
  readonly notice?: { readonly text: string; readonly line: number };
}

/**
 * Names each row by a column called `id` or the like, else by the first column, if it tells the rows apart. A row
 * that has no name of its own goes by its number, and the others keep theirs.
 */
export function nameRows(titles: readonly string[], rows: readonly TableRow[]): RowNames {
  const candidates = [...ID_HEADERS.map((name) => titles.indexOf(name)), 0]
    .filter((index) => index >= 0)
    .map((index) => {
      const cells = rows.map((row) => toNfc(row.cells[index] ?? ''));
      const filled = cells.filter(Boolean);
      return { title: titles[index] as string, cells, filled: filled.length, distinct: new Set(filled) };
    });
  const chosen =
    candidates.find(({ distinct }) => distinct.size === rows.length) ??
    candidates.find(({ title, filled, distinct }) =>
      ID_HEADERS.includes(title)
        ? distinct.size * 2 > filled
        : distinct.size === filled && filled * 2 >= rows.length,
    );
  const unused = new Set(chosen?.distinct);
  const numbered: number[] = [];
  const names = rows.map((_, index) => {
    const cell = chosen?.cells[index] ?? '';
    if (unused.delete(cell)) return cell;
    numbered.push(index);
    let name = String(index + 1);
    while (chosen?.distinct.has(name)) name = `row-${name}`;
    return name;
  });
  const [first] = numbered;
  if (first === undefined) return { names };
  const more = numbered.length > 1 ? `; so it is with ${numbered.length - 1} more` : '';
  const text = chosen
    ? `this row has no "${chosen.title}" of its own, so it is named "${names[first]}" by its number${more}`
    : 'no column tells the rows apart, so they are named 1, 2, 3 and so on; add an "id" column to name them';
  return { names, notice: { text, line: (rows[first] as TableRow).line } };
}
