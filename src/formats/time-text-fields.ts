/** A time as it was written, before its zone and the order of day and month are settled. */
export interface TimeFields {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly msOfDay: number;
  readonly offsetMinutes: number | undefined;
  /** Set if `month` and `day` may be the other way round: the mark that stood between them. */
  readonly unordered?: string;
}

const ISO = /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d(?:\.\d+)?)(Z|[+-]\d\d:\d\d)?$/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)?(z|[+-]\d{4})?)?$/;
const CLOCK =
  /(?:t|\b)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\b\.?)? ?((?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|z\b|utc|gmt)?/;
const WEEKDAY = /\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?|\bat\b|(?<=\d)(?:st|nd|rd|th)\b/g;
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const MAX_TEXT = 80;

export function readTimeFields(written: string): TimeFields | undefined {
  const iso = ISO.exec(written);
  if (iso) return fromDigits(iso);
  if (written.length > MAX_TEXT) return undefined;
  const text = written.normalize('NFKC').trim().toLowerCase();
  const compact = COMPACT.exec(text);
  if (compact) return fromDigits(compact);

  const [clock = '', hour = '0', minute = '0', second = '0', half, offset] = CLOCK.exec(text) ?? [];
  const date = readDate((clock ? text.replace(clock, ' ') : text).replace(WEEKDAY, ' '));
  if (half && Number(hour) > 12) return undefined;
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  const msOfDay = timeOfDay(hours, Number(minute), Number(second.replace(',', '.')));
  return date && { ...date, msOfDay, offsetMinutes: readOffset(offset) };
}

function fromDigits([
  ,
  year,
  month,
  day,
  hour = '0',
  minute = '0',
  second = '0',
  offset,
]: string[]): TimeFields {
  return {
    year: Number(year),
    month: Number(month),
    day: Number(day),
    msOfDay: timeOfDay(Number(hour), Number(minute), Number(second)),
    offsetMinutes: readOffset(offset),
  };
}

/** NaN if no clock shows that time. */
function timeOfDay(hour: number, minute: number, second: number): number {
  const seconds = hour * 3600 + minute * 60 + second;
  return minute < 60 && second < 61 && seconds <= 86_400 ? Math.round(seconds * 1000) : Number.NaN;
}

function readOffset(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const [, sign, hours, minutes = '0'] = /([+-])(\d\d?):?(\d\d)?$/.exec(text) ?? [];
  if (!sign) return 0;
  const size =
    Number(hours) <= 18 && Number(minutes) < 60 ? Number(hours) * 60 + Number(minutes) : Number.NaN;
  return sign === '-' ? 0 - size : size;
}

function readDate(text: string): Omit<TimeFields, 'msOfDay' | 'offsetMinutes'> | undefined {
  const parts = text.split(/[\s,./-]+/).filter(Boolean);
  const [a, b, c] = parts.filter((part) => /^\d{1,4}$/.test(part));
  if (parts.length !== 3 || a === undefined || b === undefined) return undefined;
  if (c === undefined) {
    const word = parts.find((part) => /^[a-z]{3,}$/.test(part)) ?? '?';
    const month = MONTHS.findIndex((name) => name.startsWith(word)) + 1;
    const [year, day] = a.length === 4 ? [a, b] : [b, a];
    return { year: fullYear(year), month, day: Number(day) };
  }
  if (a.length === 4) return { year: Number(a), month: Number(b), day: Number(c) };
  return { year: fullYear(c), month: Number(a), day: Number(b), unordered: text.trim()[a.length] ?? '/' };
}

function fullYear(digits: string): number {
  if (digits.length === 2) return Number(digits) + (Number(digits) < 70 ? 2000 : 1900);
  return digits.length === 4 ? Number(digits) : Number.NaN;
}
