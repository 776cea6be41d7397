import { headerKey } from '../../formats/table/header.js';
import { readTable } from '../../formats/table/table.js';
import { type ParsedTime, parseTimes } from '../../formats/time-text.js';
import { InputError, LimitError, Notice } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import { readText } from '../../node/files/read.js';
import { DAY_MS, SECOND_MS } from '../../util/clock.js';
import { CellReader, COLUMNS, parseSizeCell, type UntimedRow } from './cells.js';
import { compareIds, type Trace, type TraceRow } from './trace.js';
import { zoneFinder } from './zone.js';

export const TRACE_LIMITS = { bytes: 256 * MiB, rows: 2_000_000, years: 30 } as const;

/** Where the clock starts for a trace with no times: a Monday. */
const UNTIMED_START = Date.UTC(2025, 0, 6);
/** How much of a file is looked at to tell a table from a list of keys. */
const SNIFF_CHARACTERS = 64 * 1024;
const SNIFF_LINES = 60;
/** `time id size`, as in the traces of content networks, which may have further fields. */
const SPACED_ROW = /^\s*(\d[\d.:TZ+-]*)\s+(\S+)\s+(\d+)(?:\s|$)/;
const SPACED_HEADER = /^\s*(time|timestamp|ts)\s+(id|key|obj\w*)\s+(\w*size|bytes)\s*$/i;
/** Such a trace often counts seconds from its own start. A Unix time this small would be before 1974. */
const MAX_RELATIVE_SECONDS = 1e8;
const ONLY_USER = '1';
const KEY_HEADERS = new Set(['venue', ...COLUMNS.venue].map(headerKey));

export interface TraceOptions {
  /** For times with no offset, and for every user in place of the zone that fits their offsets. */
  readonly zone?: string;
  /** Hears of rows that are left out, such as a total. */
  readonly onNotice?: (notice: Notice) => void;
}

/** A trace's rows as the file has them. */
class Rows {
  readonly rows: UntimedRow[] = [];
  readonly users: string[] = [];
  readonly lines: number[] = [];
  readonly times: string[] = [];

  constructor(private readonly file: string) {}

  add(row: UntimedRow, user: string, line: number): void {
    if (this.rows.push(row) > TRACE_LIMITS.rows) {
      throw new LimitError(`it is over the limit of ${TRACE_LIMITS.rows} rows; split it`, {
        file: this.file,
        line,
      });
    }
    this.users.push(user);
    this.lines.push(line);
  }
}

export function readTraceText(file: string): Promise<string> {
  return readText(file, TRACE_LIMITS.bytes);
}

/** Reads check-ins or any CSV with named columns, an exported history, `time id size` lines, or a key on each line. */
export function parseTrace(text: string, file: string, { zone, onNotice }: TraceOptions = {}): Trace {
  const { rows, users, lines, times } = isSpaced(text)
    ? readSpaced(text, file)
    : hasColumns(text)
      ? readColumns(text, file, onNotice)
      : readKeys(text, file);
  if (rows.length === 0)
    throw new InputError('the trace has no rows; it needs a key on each line, or a header and rows', {
      file,
    });
  if (rows.length > SNIFF_LINES && new Set(rows.map(({ query }) => query)).size === rows.length) {
    const notice =
      'no key comes twice, so nothing can be a hit; if a line holds more than its key, name the columns in a header with commas';
    onNotice?.(new Notice(notice, { file }));
  }
  const timed = times.length > 0;
  const parsed = timed ? parseTimes(times, { zone: zone ?? 'UTC', file, lines }) : [];
  checkSpan(parsed, lines, file);

  const byUser = new Map<string, { rows: TraceRow[]; times: ParsedTime[] }>();
  rows.forEach((row, index) => {
    const id = users[index] as string;
    const own = byUser.get(id) ?? { rows: [], times: [] };
    if (own.rows.length === 0) byUser.set(id, own);
    const time = parsed[index];
    row.at = time ? time.at : UNTIMED_START + index * SECOND_MS;
    own.rows.push(row);
    if (time) own.times.push(time);
  });
  const findZone = zone === undefined && timed ? zoneFinder(parsed) : () => zone ?? 'UTC';
  const all = [...byUser].map(([id, own]) => ({
    id,
    zone: findZone(own.times),
    rows: own.rows.sort((a, b) => a.at - b.at),
  }));
  return { timed, users: all.sort((a, b) => compareIds(a.id, b.id)) };
}

function firstLines(text: string): string[] {
  return text
    .slice(0, SNIFF_CHARACTERS)
    .split(/[\r\n]+/, SNIFF_LINES)
    .filter((line) => /[^\s,;]/.test(line));
}

/** A key may hold a comma now and then; in a table most lines hold a separator with something after it. */
export function hasColumns(text: string): boolean {
  const lines = firstLines(text);
  return (
    lines.filter((line) => /[^\s,;|]\s?[,;\t|][\s,;|]*[^\s,;|]/.test(line)).length * 2 >=
    Math.max(1, lines.length)
  );
}

/** Under any other header than its own, the fields may mean something else. */
export function isSpaced(text: string): boolean {
  const [first = '', ...others] = firstLines(text).filter((line) => !line.startsWith('#'));
  const fitting = others.filter((line) => SPACED_ROW.test(line));
  return (SPACED_ROW.test(first) || SPACED_HEADER.test(first)) && fitting.length * 2 >= others.length;
}

function readSpaced(text: string, file: string): Rows {
  const found = new Rows(file);
  const cells = new CellReader(file);
  let isRelative: boolean | undefined;
  text.split(/\r\n?|\n/).forEach((content, index) => {
    if (/^\s*(#|$)/.test(content) || SPACED_HEADER.test(content)) return;
    const line = index + 1;
    const [, time, key, size] = SPACED_ROW.exec(content) ?? [];
    if (!time || !key || !size)
      throw new InputError('this line is not a time, an id and a size in bytes, as the others are', {
        file,
        line,
      });
    isRelative ??= Number(time) < MAX_RELATIVE_SECONDS;
    found.times.push(isRelative ? String(UNTIMED_START + Math.round(Number(time) * SECOND_MS)) : time);
    found.add(cells.keyRow(key, line, Math.max(1, parseSizeCell(size, { file, line }))), ONLY_USER, line);
  });
  return found;
}

function readKeys(text: string, file: string): Rows {
  const found = new Rows(file);
  const cells = new CellReader(file);
  text.split(/\r\n?|\n/).forEach((line, index) => {
    const key = line.trim().replace(/^"(.*)"$/, '$1');
    if (key === '' || key.startsWith('# ')) return;
    if (found.rows.length === 0 && KEY_HEADERS.has(headerKey(key))) return;
    found.add(cells.keyRow(key, index + 1), ONLY_USER, index + 1);
  });
  return found;
}

function readColumns(text: string, file: string, onNotice: TraceOptions['onNotice']): Rows {
  const table = readTable(text, { file, columns: COLUMNS, onNotice });
  const patterns = table.has('subject') && table.has('predicate') && table.has('object');
  // Insisting on the column throws the error that names the header's line and what it holds.
  if (!patterns && !table.has('venue')) readTable(text, { file, columns: COLUMNS, required: ['venue'] });
  const found = new Rows(file);
  const cells = new CellReader(file);
  const timed = table.has('time');
  const manyUsers = table.has('user');
  const dateApart = table.has('date') && table.indexOf('date') !== table.indexOf('time');
  for (const row of table.rows) {
    const { line } = row;
    const user = manyUsers ? row.get('user') : ONLY_USER;
    const time = timed ? row.get('time') : '';
    if (user === undefined || time === undefined) {
      throw new InputError(`this row has no ${user ? 'time' : 'user'}; fill it in or remove the row`, {
        file,
        line,
      });
    }
    if (timed) found.times.push(dateApart && /^\d\d?:/.test(time) ? `${row.get('date')} ${time}` : time);
    found.add(patterns ? cells.patternRow(row) : cells.venueRow(row), user, line);
  }
  return found;
}

/** One mistyped year would have every run simulate the centuries between. */
function checkSpan(times: readonly ParsedTime[], lines: readonly number[], file: string): void {
  let first = Infinity;
  let last = -Infinity;
  times.forEach(({ at }, index) => {
    first = Math.min(first, at);
    last = Math.max(last, at);
    if (last - first <= TRACE_LIMITS.years * 366 * DAY_MS) return;
    throw new LimitError(`this time makes the trace span over ${TRACE_LIMITS.years} years; check its year`, {
      file,
      line: lines[index],
    });
  });
}
