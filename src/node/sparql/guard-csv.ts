import { parse } from 'csv-parse/sync';
import { toCsv } from '../../formats/csv-output.js';

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** SPARQL's CSV results, in which no peer's text can run as a spreadsheet formula. Numbers stay as they are. */
export function guardCsv(csv: string): string {
  const guard = (cell: string): string => (NUMBER.test(cell) ? cell : toCsv([[cell]]).slice(0, -1));
  return parse(csv, { record_delimiter: '\r\n' })
    .map((row) => `${row.map(guard).join(',')}\r\n`)
    .join('');
}
