import ICAL from 'ical.js';
import { checkNesting } from '../../formats/rdf/base.js';
import { formatBytes } from '../../formats/units.js';
import { InputError, LimitError, messageOf } from '../../model/errors.js';
import { MAX_CALENDAR_BYTES } from './decode.js';
import { PEOPLE_PROPERTIES } from './notes/consent.js';
import { MAX_NOTE_CHARACTERS, NOTE_PROPERTIES } from './notes/text.js';

export const MAX_CALENDAR_EVENTS = 50_000;

/** ical.js's plain form of a property and of a component (jCal, RFC 7265). Names are in lower case. */
export type IcalProperty = [
  name: string,
  parameters: Record<string, unknown>,
  type: string,
  ...values: unknown[],
];
type Jcal = [name: string, fields: IcalProperty[], children: Jcal[]];

export class IcalComponent {
  constructor(
    private readonly jcal: Jcal,
    readonly line: number,
    /** Its descriptions and attachments, unfolded but not parsed. */
    readonly notes: readonly string[] = [],
    /** Its organizer and attendees, likewise. */
    readonly people: readonly string[] = [],
  ) {}

  get children(): IcalComponent[] {
    return this.jcal[2].map((child) => new IcalComponent(child, this.line));
  }

  all(name: string): IcalProperty[] {
    return this.jcal[1].filter((field) => field[0] === name);
  }

  first(name: string): IcalProperty | undefined {
    return this.jcal[1].find((field) => field[0] === name);
  }

  /** On one line; undefined if absent or blank. */
  text(name: string): string | undefined {
    const field = this.first(name);
    return (field && String(field[3]).trim().replace(/\s+/g, ' ')) || undefined;
  }
}

export interface Calendar {
  readonly name: string | undefined;
  /** The zone in which its owner sees it. */
  readonly zoneId: string | undefined;
  readonly events: IcalComponent[];
  readonly zones: IcalComponent[];
}

/** Parses each event apart, so that a fault can be given its line. */
export function parseCalendar(source: string, file: string): Calendar {
  if (source.length > MAX_CALENDAR_BYTES)
    throw new LimitError(`it is over the limit of ${formatBytes(MAX_CALENDAR_BYTES)}`, { file });
  const lines = source.replace(/^\uFEFF/, '').split(/\r*\n|\r/);
  if (!lines.some((line) => /^\s*BEGIN:VCALENDAR/i.test(line))) {
    const fix = source.startsWith('PK') ? 'unzip it and give the .ics inside' : 'export an .ics file';
    throw new InputError(`this is not an iCalendar file, which starts with BEGIN:VCALENDAR; ${fix}`, {
      file,
    });
  }
  const found = { VEVENT: [] as [number, number][], VTIMEZONE: [] as [number, number][] };
  const open: { name: string; index: number }[] = [];
  const header = new Map<string, string>();
  for (const [index, line] of lines.entries()) {
    const [, key, value] = /^(BEGIN|END|X-WR-CALNAME|X-WR-TIMEZONE)(?:;[^:]*)?:(.*)/i.exec(line) ?? [];
    if (key === undefined || value === undefined) continue;
    const [keyword, name] = [key.toUpperCase(), value.trim().toUpperCase()];
    if (keyword.startsWith('X')) {
      if (open.length === 1 && value.trim() !== '') header.set(keyword, value.trim());
      continue;
    }
    lines[index] = `${keyword}:${name}`;
    if (keyword === 'BEGIN') checkNesting(open.push({ name, index }), { file, line: index + 1 });
    else {
      const closed = open.pop();
      if (closed?.name !== name) {
        const problem = closed
          ? `BEGIN:${closed.name} on line ${closed.index + 1} has not ended`
          : 'nothing has begun';
        throw new InputError(`END:${name} comes where ${problem}`, { file, line: index + 1 });
      }
      if (open.length <= 1 && (name === 'VEVENT' || name === 'VTIMEZONE'))
        found[name].push([closed.index, index + 1]);
    }
  }
  const unclosed = open.at(-1);
  if (unclosed) {
    const problem = `BEGIN:${unclosed.name} never ends, so the file is cut short; export it again`;
    throw new InputError(problem, { file, line: unclosed.index + 1 });
  }
  if (found.VEVENT.length > MAX_CALENDAR_EVENTS)
    throw new LimitError(`it has over the limit of ${MAX_CALENDAR_EVENTS} events; export a shorter span`, {
      file,
    });
  const parse = ([from, to]: [number, number]): IcalComponent =>
    parseComponent(lines.slice(from, to), from + 1, file);
  return {
    name: header.get('X-WR-CALNAME'),
    zoneId: header.get('X-WR-TIMEZONE'),
    events: found.VEVENT.map(parse),
    zones: found.VTIMEZONE.map(parse),
  };
}

const USED_PROPERTIES =
  /^(BEGIN|END|UID|SEQUENCE|STATUS|CLASS|SUMMARY|LOCATION|GEO|X-APPLE-STRUCTURED-LOCATION|DTSTART|DTEND|DURATION|RRULE|EXRULE|RDATE|EXDATE|RECURRENCE-ID|TZID|TZOFFSETFROM|TZOFFSETTO)[;:]/i;

/** ical.js is given only the properties that are used, so that a fault in another does no harm. */
function parseComponent(lines: readonly string[], firstLine: number, file: string): IcalComponent {
  const used: { text: string; line: number }[] = [];
  const notes: typeof used = [];
  let current: (typeof used)[number] | undefined;
  let depth = 0;
  for (const [index, text] of lines.entries()) {
    if (text.startsWith(' ') || text.startsWith('\t')) {
      const isFull = current === notes.at(-1) && (current?.text.length ?? 0) > MAX_NOTE_CHARACTERS;
      if (current && !isFull) current.text += text.slice(1);
    } else if (text !== '') {
      depth += Number(text.startsWith('BEGIN:')) - Number(text.startsWith('END:'));
      // An alarm has a description and an attachment of its own.
      const list = USED_PROPERTIES.test(text)
        ? used
        : depth === 1 && (NOTE_PROPERTIES.test(text) || PEOPLE_PROPERTIES.test(text))
          ? notes
          : undefined;
      current = list && { text, line: firstLine + index };
      if (current) list?.push(current);
    }
  }
  const unparsed = (names: RegExp): string[] =>
    notes.filter(({ text }) => names.test(text)).map(({ text }) => text.slice(0, MAX_NOTE_CHARACTERS));
  const texts = used.map(({ text }) => tidy(text));
  try {
    return new IcalComponent(
      ICAL.parse(texts.join('\n')) as Jcal,
      firstLine,
      unparsed(NOTE_PROPERTIES),
      unparsed(PEOPLE_PROPERTIES),
    );
  } catch (error) {
    const line =
      used[texts.findIndex((text) => !/^(BEGIN|END):/.test(text) && !parses(text))]?.line ?? firstLine;
    throw new InputError(`not valid iCalendar: ${messageOf(error).slice(0, 200)}`, { file, line });
  }
}

/** Rules and dates may be in any letter case, and some programs write a COUNT of -1 for no end. */
function tidy(line: string): string {
  const text = line.trimEnd();
  if (/^(R|EX)RULE/i.test(text)) return text.toUpperCase().replace(/;COUNT=-1\b|;$/g, '');
  return /^(DT|DURATION|RDATE|EXDATE|RECURRENCE)/i.test(text)
    ? text.replace(/:[^:]*$/, (value) => value.toUpperCase())
    : text;
}

function parses(line: string): boolean {
  try {
    ICAL.parse.property(line);
    return true;
  } catch {
    return false;
  }
}
