// Spreadsheets put rows in a table that are not data: units under the header, and totals.
import { parseDecimal } from '../number-text.js';
import type { TableRecord } from './records.js';

const MAX_UNIT_CHARACTERS = 30;
const NO_VALUE = /^([-–—?]*|n\/?a|#n\/a|null|nan|none)$/i;
const UNIT_OF_TEXT = /^(\(.*\)|\[.*\]|units?:?|text|string|id|name|utc|local|iso[ -]?8601|yyyy.*)$/i;
const STARTS_AS_NUMBER = /^[-+−]?[.,]?\d/;
const TOTAL = /^(totals?|totale|totaal|sum|summe|gesamt|insgesamt|somme|suma)\s?:?$/i;
const CERTAIN_TOTAL = /^(grand total|sub-? ?total|gesamtsumme|zwischensumme|total général|sous-total)\s?:?$/i;

/** Whether a table's first row has only words where the rows below have numbers or times, and no name of its own. */
export function isUnitsRow({ cells }: TableRecord, below: readonly TableRecord[]): boolean {
  const isMeasured = (column: number): boolean => {
    const values = below.map((row) => row.cells[column] ?? '').filter((cell) => !NO_VALUE.test(cell));
    return values.filter((cell) => STARTS_AS_NUMBER.test(cell)).length * 2 > values.length;
  };
  const filled = [...cells.entries()].filter(([, cell]) => !NO_VALUE.test(cell));
  return (
    cells.some(
      (cell, column) => isMeasured(column) && (filled.length === 0 ? cell === '-' : !NO_VALUE.test(cell)),
    ) &&
    filled.every(([column, cell]) =>
      isMeasured(column) ? cell.length <= MAX_UNIT_CHARACTERS && !isValue(cell) : UNIT_OF_TEXT.test(cell),
    )
  );
}

/** `1/s` and `1000 t` are units; `12`, `1.5 kg` and `2025-03-14` are values. */
function isValue(cell: string): boolean {
  return /^\P{L}{0,3}\d/u.test(cell) && !/^[([]?(1\/|10+ )\D+\d?\W?$/.test(cell);
}

interface ColumnSum {
  sum: number;
  numbers: number;
  filled: number;
}

/** Tells a row of totals from a row about something that is called Total, as many fuel stations are. */
export class TotalRows {
  private summary: { columns: ColumnSum[]; rows: number; labelled: number } | undefined;

  constructor(
    private readonly allRows: () => Iterable<TableRecord>,
    /** The columns that the caller reads by name, and those of them that every real row fills. */
    private readonly known: { readonly named: readonly number[]; readonly required: readonly number[] },
  ) {}

  has({ cells }: TableRecord): boolean {
    if (!isLabelledTotal(cells)) return false;
    const label = cells.findIndex(Boolean);
    const figures = [...cells.entries()].filter(([column, cell]) => column !== label && !NO_VALUE.test(cell));
    if (figures.some(([, cell]) => !/\d/.test(cell))) return false;
    if (CERTAIN_TOTAL.test(cells[label] as string)) return true;
    const { named, required } = this.known;
    if (required.some((column) => !cells[column])) return true;
    this.summary ??= this.summarise();
    const { columns, rows, labelled } = this.summary;
    const addsUp = ([column, cell]: [number, string]): boolean => isSum(cell, columns[column]);
    if (named.length > 0) return figures.filter(([column]) => named.includes(column)).every(addsUp);
    const hasGap = columns.some(
      ({ filled }, column) => filled === rows && NO_VALUE.test(cells[column] ?? ''),
    );
    return figures.some(addsUp) || (hasGap && labelled === 1);
  }

  /** A pass of its own, which only a table with such a label pays for. */
  private summarise(): NonNullable<TotalRows['summary']> {
    const summary = { columns: [] as ColumnSum[], rows: 0, labelled: 0 };
    for (const { cells } of this.allRows()) {
      if (isLabelledTotal(cells)) {
        summary.labelled++;
        continue;
      }
      summary.rows++;
      for (const [index, cell] of cells.entries()) {
        const column = summary.columns[index] ?? { sum: 0, numbers: 0, filled: 0 };
        const value = parseDecimal(cell);
        summary.columns[index] = column;
        column.sum += value ?? 0;
        if (value !== undefined) column.numbers++;
        if (cell !== '') column.filled++;
      }
    }
    return summary;
  }
}

function isLabelledTotal(cells: readonly string[]): boolean {
  const label = cells.find(Boolean) ?? '';
  return TOTAL.test(label) || CERTAIN_TOTAL.test(label);
}

/** To the last digit that the cell shows. */
function isSum(cell: string, column: ColumnSum | undefined): boolean {
  const value = parseDecimal(cell);
  if (value === undefined || !column || column.numbers < 2) return false;
  const decimals = /[.,](\d{1,9})\d*$/.exec(cell)?.[1]?.length ?? 0;
  return Math.abs(value - column.sum) <= 0.51 * 10 ** -decimals;
}
