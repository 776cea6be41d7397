import { unguardCell } from '../../formats/csv-output.js';
import { readTable } from '../../formats/table/table.js';
import { parseTimes } from '../../formats/time-text.js';
import { InputError, LimitError } from '../../model/errors.js';
import { COLUMNS, parseSizeCell } from '../trace/cells.js';
import { hasColumns, isSpaced, TRACE_LIMITS, type TraceOptions } from '../trace/read.js';

const WORK_COLUMNS = {
  time: COLUMNS.time,
  user: COLUMNS.user,
  action: [],
  path: [],
  size: COLUMNS.size,
  title: [],
} as const;

/** One change to a tree of documents. */
export interface WorkRow {
  readonly at: number;
  /** A bulk or scripted change has none, and is nobody's request. */
  readonly user: string | undefined;
  readonly path: string;
  /** Undefined if the file was deleted. */
  readonly sizeBytes: number | undefined;
  readonly title: string | undefined;
}

export function isWorkTrace(text: string, file: string): boolean {
  if (!hasColumns(text) || isSpaced(text)) return false;
  const table = readTable(text, { file, columns: WORK_COLUMNS });
  return table.has('action') && table.has('path');
}

/** Reads who wrote or deleted which file when. The rows come out in order of time. */
export function parseWorkTrace(text: string, file: string, { zone, onNotice }: TraceOptions = {}): WorkRow[] {
  const table = readTable(text, {
    file,
    columns: WORK_COLUMNS,
    required: ['time', 'user', 'size'],
    onNotice,
  });
  const rows: Omit<WorkRow, 'at'>[] = [];
  const times: string[] = [];
  const lines: number[] = [];
  for (const row of table.rows) {
    const where = { file, line: row.line };
    const needed = (name: keyof typeof WORK_COLUMNS): string => {
      const cell = row.get(name);
      if (cell !== undefined) return unguardCell(cell);
      throw new InputError(`this row has no ${name}; fill it in or remove the row`, where);
    };
    const action = needed('action').toLowerCase();
    if (action !== 'write' && action !== 'delete')
      throw new InputError(`the action "${action.slice(0, 80)}" is neither write nor delete`, where);
    if (lines.push(row.line) > TRACE_LIMITS.rows)
      throw new LimitError(`it is over the limit of ${TRACE_LIMITS.rows} rows; split it`, where);
    times.push(needed('time'));
    rows.push({
      user: row.get('user'),
      path: needed('path'),
      sizeBytes: action === 'write' ? parseSizeCell(needed('size'), where) : undefined,
      title: row.get('title'),
    });
  }
  const parsed = parseTimes(times, { zone: zone ?? 'UTC', file, lines });
  return rows.map((row, index) => ({ ...row, at: parsed[index]?.at as number })).sort((a, b) => a.at - b.at);
}
