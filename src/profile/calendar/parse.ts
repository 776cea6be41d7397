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

/** One VCALENDAR. A file may hold several, as when exports are joined. */
export interface CalendarPart {
  /** The zone in which its owner sees it. */
  readonly zoneId: string | undefined;
  /** Its VTIMEZONEs, by TZID. */
  readonly zones: ReadonlyMap<string | undefined, IcalComponent>;
  /** Whether it is a message that calls its events off. */
  readonly cancels: boolean;
}

export class IcalComponent {
  constructor(
    private readonly jcal: Jcal,
    readonly line: number,
    readonly part: CalendarPart,
    /** Its descriptions and attachments, unfolded but not parsed. */
    readonly notes: readonly string[] = [],
    /** Its organizer and attendees, likewise. */
    readonly people: readonly string[] = [],
  ) {}

  get children(): IcalComponent[] {
    return this.jcal[2].map((child) => new IcalComponent(child, this.line, this.part));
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

export function uidOf(event: IcalComponent): string {
  return event.text('uid') ?? `${event.text('summary')} ${event.text('dtstart')}`;
}

export interface Calendar extends Pick<CalendarPart, 'zoneId' | 'zones'> {
  /** Those of its parts. */
  readonly names: readonly string[];
  readonly events: IcalComponent[];
  /** The UIDs of the events that a message in it calls off whole. */
  readonly cancellations: readonly string[];
}

/** Where the components of a VCALENDAR stand, each from its first line to the one after its last. */
interface Outline {
  readonly header: Map<string, string>;
  readonly VEVENT: [from: number, to: number][];
  readonly VTIMEZONE: [from: number, to: number][];
}

/** Parses each event apart, so that a fault can be given its line. */
export function parseCalendar(source: string, file: string): Calendar {
  if (source.length > MAX_CALENDAR_BYTES)
    throw new LimitError(`it is over the limit of ${formatBytes(MAX_CALENDAR_BYTES)}`, { file });
  // Files that were joined bring their byte-order marks along, and may lack a last line end.
  const lines = source.replace(/^\uFEFF/gm, '').split(/\r*\n|\r|(?<=END:VCALENDAR)\uFEFF?(?=BEGIN:)/);
  if (!lines.some((line) => /^\s*BEGIN:VCALENDAR/i.test(line))) {
    const fix = source.startsWith('PK') ? 'unzip it and give the .ics inside' : 'export an .ics file';
    throw new InputError(`this is not an iCalendar file, which starts with BEGIN:VCALENDAR; ${fix}`, {
      file,
    });
  }
  const outlines = outlinesOf(lines, file);
  if (outlines.reduce((sum, { VEVENT }) => sum + VEVENT.length, 0) > MAX_CALENDAR_EVENTS)
    throw new LimitError(`it has over the limit of ${MAX_CALENDAR_EVENTS} events; export a shorter span`, {
      file,
    });
  // A server may give each event a VCALENDAR of its own. Those that say the same share the work on their zones.
  const parts = new Map<string, CalendarPart>();
  const events = outlines.flatMap(({ header, VEVENT, VTIMEZONE }) => {
    const zones = new Map<string | undefined, IcalComponent>();
    const own = {
      zoneId: header.get('X-WR-TIMEZONE'),
      zones,
      cancels: /^CANCEL$/i.test(header.get('METHOD') ?? ''),
    };
    const key = JSON.stringify([own, VTIMEZONE.map((span) => lines.slice(...span))]);
    const part = parts.get(key) ?? own;
    parts.set(key, part);
    const parse = ([from, to]: [number, number]): IcalComponent =>
      parseComponent(lines.slice(from, to), from + 1, part, file);
    if (part === own) for (const zone of VTIMEZONE.map(parse)) zones.set(zone.text('tzid'), zone);
    return VEVENT.map(parse);
  });
  return {
    names: [...new Set(outlines.flatMap(({ header }) => header.get('X-WR-CALNAME') ?? []))],
    zoneId: [...parts.values()].find(({ zoneId }) => zoneId)?.zoneId,
    zones: new Map([...parts.values()].flatMap(({ zones }) => [...zones])),
    events,
    cancellations: events.filter((event) => event.part.cancels && !event.first('recurrence-id')).map(uidOf),
  };
}

/** Checks that what begins also ends, and puts those lines in capitals. */
function outlinesOf(lines: string[], file: string): Outline[] {
  const outlines: Outline[] = [];
  const open: { name: string; index: number }[] = [];
  for (const [index, line] of lines.entries()) {
    const [, key, value] = /^(BEGIN|END|METHOD|X-WR-CALNAME|X-WR-TIMEZONE)(?:;[^:]*)?:(.*)/i.exec(line) ?? [];
    if (key === undefined || value === undefined) continue;
    const [keyword, name] = [key.toUpperCase(), value.trim().toUpperCase()];
    if ((keyword === 'BEGIN' && name === 'VCALENDAR') || outlines.length === 0)
      outlines.push({ header: new Map(), VEVENT: [], VTIMEZONE: [] });
    const outline = outlines.at(-1) as Outline;
    if (keyword !== 'BEGIN' && keyword !== 'END') {
      if (open.length === 1 && name !== '') outline.header.set(keyword, value.trim());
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
        outline[name].push([closed.index, index + 1]);
    }
  }
  const unclosed = open.at(-1);
  if (unclosed) {
    const problem = `BEGIN:${unclosed.name} never ends, so the file is cut short; export it again`;
    throw new InputError(problem, { file, line: unclosed.index + 1 });
  }
  return outlines;
}

const USED_PROPERTIES =
  /^(BEGIN|END|UID|SEQUENCE|STATUS|CLASS|SUMMARY|LOCATION|GEO|X-APPLE-STRUCTURED-LOCATION|DTSTART|DTEND|DURATION|RRULE|EXRULE|RDATE|EXDATE|RECURRENCE-ID|TZID|TZOFFSETFROM|TZOFFSETTO)[;:]/i;

/** The properties that people type into. Some servers write the line breaks in them as they are, with no fold. */
const TYPED_PROPERTIES = /^(SUMMARY|LOCATION|DESCRIPTION|X-ALT-DESC|X-APPLE-STRUCTURED-LOCATION)[;:]/i;
const PROPERTY_START = /^[a-z][\w.-]*[;:](?!\/\/|geo:)/i;

/** Whether a line that is not folded is still part of the property that began with the line `start`. */
function continues(start: string, line: string): boolean {
  return !PROPERTY_START.test(line) && TYPED_PROPERTIES.test(start);
}

/** ical.js is given only the properties that are used, so that a fault in another does no harm. */
function parseComponent(
  lines: readonly string[],
  firstLine: number,
  part: CalendarPart,
  file: string,
): IcalComponent {
  const used: { text: string; start: string; line: number }[] = [];
  const notes: typeof used = [];
  let current: (typeof used)[number] | undefined;
  let depth = 0;
  for (const [index, text] of lines.entries()) {
    const isFolded = text.startsWith(' ') || text.startsWith('\t');
    if (isFolded || (current && text !== '' && continues(current.start, text))) {
      const isFull = current === notes.at(-1) && (current?.text.length ?? 0) > MAX_NOTE_CHARACTERS;
      if (current && !isFull) current.text += isFolded ? text.slice(1) : `\\n${text}`;
    } else if (text !== '') {
      depth += Number(text.startsWith('BEGIN:')) - Number(text.startsWith('END:'));
      // An alarm has a description and an attachment of its own.
      const list = USED_PROPERTIES.test(text)
        ? used
        : depth === 1 && (NOTE_PROPERTIES.test(text) || PEOPLE_PROPERTIES.test(text))
          ? notes
          : undefined;
      current = list && { text, start: text, line: firstLine + index };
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
      part,
      unparsed(NOTE_PROPERTIES),
      unparsed(PEOPLE_PROPERTIES),
    );
  } catch (error) {
    const line =
      used[texts.findIndex((text) => !/^(BEGIN|END):/.test(text) && !parses(text))]?.line ?? firstLine;
    throw new InputError(`not valid iCalendar: ${messageOf(error).slice(0, 200)}`, { file, line });
  }
}

/**
 * Rules and dates may be in any letter case, and some programs write a COUNT of -1 for no end. Of Apple's location only
 * the point is used, and the address in its parameters is often not escaped.
 */
function tidy(line: string): string {
  const text = line.trimEnd();
  if (/^X-APPLE/i.test(text)) return `X-APPLE-STRUCTURED-LOCATION:${/:(geo:[^:]*)$/i.exec(text)?.[1] ?? ''}`;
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
