import { parseDecimal } from '../../formats/number-text.js';
import { headerKey } from '../../formats/table/header.js';
import { InputError } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import { readText } from '../../node/files/read.js';
import { SECOND_MS } from '../../util/clock.js';
import { mergePeriods } from '../simulator/outages.js';
import type { ContactChange, Period } from '../simulator/workload.js';
import { compareIds } from './trace.js';

export const MAX_CONTACT_BYTES = 64 * MiB;
/** A SocioPatterns row covers this long before its time. */
const WINDOW_MS = 20 * SECOND_MS;
const MAX_TITLE_LINES = 10;
/** The ONE simulator's events about messages, which may be mixed with those about connections. */
const MESSAGE_EVENTS = new Set(['C', 'S', 'DE', 'A', 'DR', 'R']);
const HEADERS = [/^(t|time|timestamp|contacttime)$/, /^(i|a|id1|source|from)$/, /^(j|b|id2|target|to)$/];
const FORMATS =
  'write "TIME A B" (SocioPatterns) or "TIME CONN A B up" and "… down" (ONE), with TIME in seconds';

/** Who was near whom, by the file's own clock. */
export interface Contacts {
  /** In order of time. */
  readonly changes: readonly ContactChange[];
  /** Those who meet the most people first. */
  readonly people: readonly string[];
}

interface Pair {
  readonly a: string;
  readonly b: string;
  readonly spells: Period[];
  readonly events: { readonly at: number; readonly up: boolean }[];
}

export async function readContacts(file: string): Promise<Contacts> {
  const pairs = new Map<string, Pair>();
  let columns = [0, 1, 2];
  let titleLines = 0;
  let end = 0;
  (await readText(file, MAX_CONTACT_BYTES)).split(/\r\n?|\n/).forEach((text, index) => {
    const cells = cellsOf(text);
    if (cells.every((cell) => cell === '') || cells[0]?.startsWith('#')) return;
    const [time, kind = '', last] = columns.map((column) => cells[column]);
    const at = Math.round((parseDecimal(time) ?? Number.NaN) * SECOND_MS);
    const isRow = cells.slice(1, 3).every((cell) => /^(\d+|CONN)$/i.test(cell)) && cells.length >= 3;
    if (Number.isNaN(at) && !isRow && pairs.size === 0 && ++titleLines <= MAX_TITLE_LINES) {
      const named = HEADERS.map((header) => cells.findIndex((cell) => header.test(headerKey(cell))));
      if (!named.includes(-1)) columns = named;
      return;
    }
    const state = cells[4]?.toLowerCase();
    const event = cells[1]?.toUpperCase() === 'CONN';
    if (MESSAGE_EVENTS.has(kind) && /^M\d+$/.test(last ?? '')) return;
    const [a, b] = (event ? cells.slice(2, 4) : [kind, last ?? '']).sort(compareIds);
    if (!(at >= 0) || !a || !b || (event && state !== 'up' && state !== 'down')) {
      throw new InputError(`"${text.slice(0, 80)}" is not a contact; ${FORMATS}`, { file, line: index + 1 });
    }
    if (a === b) return;
    const pair = pairs.get(`${a}\n${b}`) ?? { a, b, spells: [], events: [] };
    pairs.set(`${a}\n${b}`, pair);
    if (event) pair.events.push({ at, up: state === 'up' });
    else pair.spells.push({ start: at - WINDOW_MS, end: at });
    end = Math.max(end, at);
  });
  if (pairs.size === 0) throw new InputError(`it holds no contacts; ${FORMATS}`, { file });
  const changes = [...pairs.values()].flatMap((pair) => changesOf(pair, end));
  return { changes: changes.sort((x, y) => x.at - y.at), people: byContactCount(pairs.values()) };
}

function cellsOf(line: string): string[] {
  // A tab at the start stands for an empty cell.
  const text = line.trimEnd().replace(/^ +/, '');
  // Commas separate only if nothing else does: they may be decimal ones.
  const separator = /[;\t]/.test(text) ? /;|\t+/ : /^"?[^\s,]*,(\s|[^\s,]*,)/.test(text) ? ',' : /\s+/;
  return text.split(separator).map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
}

/** A connection that is never closed lasts as long as the simulation does. */
function changesOf({ a, b, spells, events }: Pair, end: number): ContactChange[] {
  const ordered = events.toSorted((x, y) => x.at - y.at);
  const opened = ordered.flatMap(({ at, up }, index) =>
    up ? [{ start: at, end: ordered[index + 1]?.at ?? Infinity }] : [],
  );
  return mergePeriods({ start: 0, end }, [...spells, ...opened]).flatMap((spell) => [
    { at: spell.start, a, b, up: true },
    ...(spell.end === Infinity ? [] : [{ at: spell.end, a, b, up: false }]),
  ]);
}

function byContactCount(pairs: Iterable<Pair>): string[] {
  const counts = new Map<string, number>();
  for (const { a, b } of pairs) for (const id of [a, b]) counts.set(id, (counts.get(id) ?? 0) + 1);
  return [...counts].sort(([a, x], [b, y]) => y - x || compareIds(a, b)).map(([id]) => id);
}
