import { DateTime, Info } from 'luxon';
import { InputError } from '../model/errors.js';
import { DAY_MS, MINUTE_MS } from '../util/clock.js';
import { parseDecimal } from './number-text.js';
import { readTimeFields, type TimeFields } from './time-text-fields.js';

export interface ParsedTime {
  readonly at: number;
  /** The offset that the text gave, else the zone's at that time. */
  readonly offsetMinutes: number;
}

export interface TimeColumn {
  /** For times that give no offset. */
  readonly zone: string;
  readonly file?: string | undefined;
  /** The line of each text. */
  readonly lines?: readonly number[];
}

type Refuse = (index: number, problem: string) => never;

const WRITE_ISO = 'write it like 2025-03-14T09:30:00+01:00';
// As seconds this is the year 5138; as milliseconds, 1973.
const FIRST_EPOCH_MS = 1e11;
const LAST_EPOCH_MS = 1e13;
const COMPACT_DATE = /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?$/;

/** Reads a column of times. It is read as a whole, because one row may show whether day or month comes first. */
export function parseTimes(texts: readonly string[], { zone, file, lines }: TimeColumn): ParsedTime[] {
  const refuse: Refuse = (index, problem) => {
    throw new InputError(`"${texts[index]?.slice(0, 80)}" ${problem}`, { file, line: lines?.[index] });
  };
  const offsetAt = offsetsIn(zone);
  if (parseDecimal(texts[0]) !== undefined && !texts.every((text) => COMPACT_DATE.test(text))) {
    return readEpochs(texts, refuse).map((at) => ({ at, offsetMinutes: offsetAt(at) }));
  }
  const fields = texts.map(
    (text, index) => readTimeFields(text) ?? refuse(index, `is not a time; ${WRITE_ISO}`),
  );
  const dayFirst = isDayFirst(fields, refuse);
  return fields.map(({ year, month, day, msOfDay, offsetMinutes, unordered }, index) => {
    const wall = (unordered && dayFirst ? midnight(year, day, month) : midnight(year, month, day)) + msOfDay;
    if (Number.isNaN(wall + (offsetMinutes ?? 0))) refuse(index, `is not a real date and time; ${WRITE_ISO}`);
    const at =
      offsetMinutes === undefined ? fromWall(wall, zone, offsetAt) : wall - offsetMinutes * MINUTE_MS;
    return { at, offsetMinutes: offsetMinutes ?? offsetAt(at) };
  });
}

export function parseTime(text: string, zone: string): number {
  return (parseTimes([text], { zone })[0] as ParsedTime).at;
}

function readEpochs(texts: readonly string[], refuse: Refuse): number[] {
  const values = texts.map(
    (text, index) => parseDecimal(text) ?? refuse(index, 'is not a number, as the first time is'),
  );
  if (values.every((value) => value > 30_000 && value < 60_000)) {
    refuse(0, `may be seconds or a spreadsheet's count of days; ${WRITE_ISO}`);
  }
  const scale = values.some((value) => value >= FIRST_EPOCH_MS) ? 1 : 1000;
  return values.map((value, index) => {
    if (/e/i.test(texts[index] as string)) refuse(index, `has lost digits to a spreadsheet; ${WRITE_ISO}`);
    if (value < 0 || value >= LAST_EPOCH_MS) refuse(index, 'is not in seconds or milliseconds since 1970');
    return Math.round(value * scale);
  });
}

function isDayFirst(fields: readonly TimeFields[], refuse: Refuse): boolean {
  const dayFirst = fields.findIndex(({ unordered, month }) => unordered && month > 12);
  const monthFirst = fields.findIndex(({ unordered, day }) => unordered && day > 12);
  if (dayFirst >= 0 && monthFirst >= 0 && dayFirst !== monthFirst) {
    refuse(
      Math.max(dayFirst, monthFirst),
      `has day and month in another order than a row above; ${WRITE_ISO}`,
    );
  }
  if (dayFirst >= 0 || monthFirst >= 0) return dayFirst >= 0;
  // Nobody who writes dates with dots puts the month first.
  const open = fields.findIndex(
    ({ unordered, month, day }) => unordered && unordered !== '.' && month !== day,
  );
  return open < 0 || refuse(open, `could have the day or the month first; ${WRITE_ISO}`);
}

function midnight(year: number, month: number, day: number): number {
  const at = Date.UTC(year, month - 1, day);
  const real = year >= 100 && month >= 1 && month <= 12 && day >= 1 && at < Date.UTC(year, month, 1);
  return real ? at : Number.NaN;
}

/** Looking up an offset is slow, so it is done once a day, but for the days on which the clocks change. */
function offsetsIn(name: string): (at: number) => number {
  const zone = Info.normalizeZone(name);
  if (!zone.isValid) throw new InputError(`"${name}" is not a time zone; give one such as Europe/Berlin`);
  const days = new Map<number, number>();
  const atMidnight = (day: number): number => {
    if (!days.has(day)) days.set(day, zone.offset(day * DAY_MS));
    return days.get(day) as number;
  };
  return (at) => {
    const day = Math.floor(at / DAY_MS);
    return atMidnight(day) === atMidnight(day + 1) ? atMidnight(day) : zone.offset(at);
  };
}

function fromWall(wall: number, zone: string, offsetAt: (at: number) => number): number {
  const [before, after] = [offsetAt(wall - DAY_MS), offsetAt(wall + DAY_MS)];
  if (before === after) return wall - before * MINUTE_MS;
  const local = DateTime.fromMillis(wall, { zone: 'utc' }).setZone(zone, { keepLocalTime: true });
  return Math.min(...local.getPossibleOffsets().map((time) => time.toMillis()));
}
