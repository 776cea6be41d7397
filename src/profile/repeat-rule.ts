import { InputError, LimitError } from '../model/errors.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../util/clock.js';
import { didYouMean } from '../util/text.js';
import { parseWall } from './wall-time.js';
import { type Zone, zoneNamed } from './zone.js';

export const MAX_REPEATS_PER_DAY = 96;
export const MAX_REPEAT_COUNT = 100_000;
/** For one slot. */
export const MAX_EXCEPT_RULES = 10;

/** iCalendar's names for the days, from Monday. */
export const ICAL_DAYS = ['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU'];

/** The parts that list numbers, with the range of each. A negative number counts from the end. */
const LISTS = {
  BYSECOND: { min: 0, max: 60 },
  BYMINUTE: { min: 0, max: 59 },
  BYHOUR: { min: 0, max: 23 },
  BYMONTHDAY: { min: -31, max: 31 },
  BYYEARDAY: { min: -366, max: 366 },
  BYWEEKNO: { min: -53, max: 53 },
  BYMONTH: { min: 1, max: 12 },
  BYSETPOS: { min: -366, max: 366 },
};
const PARTS = ['FREQ', 'INTERVAL', 'COUNT', 'UNTIL', 'WKST', 'BYDAY', ...Object.keys(LISTS)];
const FREQUENCIES = ['SECONDLY', 'MINUTELY', 'HOURLY', 'DAILY', 'WEEKLY', 'MONTHLY', 'YEARLY'];
const UNIT_MS: Readonly<Record<string, number>> = {
  SECONDLY: SECOND_MS,
  MINUTELY: MINUTE_MS,
  HOURLY: HOUR_MS,
};

/** An iCalendar recurrence rule (RFC 5545), as numbers. Weekdays run from 1 for Monday. */
export interface RepeatRule {
  readonly frequency: string;
  readonly interval: number;
  /** For a frequency under a day, the length of its unit. */
  readonly unitMs: number | undefined;
  readonly count: number;
  readonly untilWall: number;
  readonly weekStart: number;
  /** `nth` is 0 for every such weekday, and negative to count from the end. */
  readonly weekdays: readonly { readonly weekday: number; readonly nth: number }[] | undefined;
  readonly by: { readonly [Part in keyof typeof LISTS]?: readonly number[] };
}

/** Checks a rule, and gives it in its plain spelling. */
export function checkRepeat(text: string): string {
  const plain = text
    .toUpperCase()
    .replace(/^(EX|R)RULE:|\s/g, '')
    .split(';')
    .filter(Boolean)
    .join(';');
  parseRepeat(plain, zoneNamed('UTC'));
  return plain;
}

/** The rule with each of its weekdays moved by a number of days. */
export function withDaysMoved(repeat: string, days: number): string {
  if (days === 0 || !repeat.includes('BYDAY')) return repeat;
  const move = (day: string): string => ICAL_DAYS.at((ICAL_DAYS.indexOf(day) + days) % 7) as string;
  // The week's start moves too, or every other week would be counted from elsewhere.
  const whole = repeat.includes('WKST') ? repeat : `${repeat};WKST=MO`;
  return whole.replace(/(?<=[=,])(MO|TU|WE|TH|FR|SA|SU)\b/g, move);
}

/** ical.js can read a rule too, but then every agent would load it, in a browser as well. */
export function parseRepeat(text: string, zone: Zone): RepeatRule {
  const parts = new Map<string, string>();
  for (const part of text.split(';')) {
    const [name = '', value = ''] = part.split('=');
    if (!PARTS.includes(name)) throw wrong(`"${name}" is not a part of one${didYouMean(name, PARTS)}`);
    if ((name === 'COUNT' || name === 'INTERVAL') && !/^0*[1-9]\d{0,8}$/.test(value))
      throw wrong(`${name} must be a whole number from 1`);
    parts.set(name, value);
  }
  const frequency = parts.get('FREQ');
  if (frequency === undefined) throw wrong('it has no FREQ');
  if (!FREQUENCIES.includes(frequency)) throw wrong(`the frequency must be one of ${FREQUENCIES.join(', ')}`);
  if (Number(parts.get('COUNT')) > MAX_REPEAT_COUNT)
    throw new LimitError(
      `COUNT is over the limit of ${MAX_REPEAT_COUNT}; leave it out for a series with no end`,
    );
  const by: Record<string, number[]> = {};
  for (const [name, range] of Object.entries(LISTS)) {
    const list = parts.get(name);
    if (list !== undefined) by[name] = parseNumbers(name, list, range);
  }
  const days = parts.get('BYDAY')?.split(',');
  const rule: RepeatRule = {
    frequency,
    interval: Number(parts.get('INTERVAL') ?? 1),
    unitMs: UNIT_MS[frequency],
    count: Number(parts.get('COUNT') ?? Infinity),
    untilWall: parseUntil(parts.get('UNTIL'), zone),
    weekStart: parseWeekday(parts.get('WKST') ?? 'MO').weekday,
    weekdays: days && [...new Set(days)].map(parseWeekday),
    by,
  };
  const { BYHOUR = [0], BYMINUTE = [0], BYSECOND = [0] } = by;
  const steps = rule.unitMs ? Math.ceil(DAY_MS / (rule.unitMs * rule.interval)) : BYHOUR.length;
  if (steps * BYMINUTE.length * BYSECOND.length > MAX_REPEATS_PER_DAY)
    throw new LimitError(`the rule ${text} repeats over the limit of ${MAX_REPEATS_PER_DAY} times a day`);
  return rule;
}

function parseNumbers(name: string, list: string, { min, max }: { min: number; max: number }): number[] {
  const numbers = list.split(',').map((text) => (/^[+-]?\d+$/.test(text) ? Number(text) : Number.NaN));
  if (numbers.every((number) => number >= min && number <= max)) return [...new Set(numbers)];
  throw wrong(`${name} takes whole numbers from ${min} to ${max}`);
}

function parseWeekday(text: string): { weekday: number; nth: number } {
  const [, nth = '0', day = ''] = /^([+-]?(?:[1-9]|[1-4]\d|5[0-3]))?([A-Z]{2})$/.exec(text) ?? [];
  if (ICAL_DAYS.includes(day)) return { weekday: ICAL_DAYS.indexOf(day) + 1, nth: Number(nth) };
  throw wrong(`"${text}" is not a day such as MO, 1MO or -1FR`);
}

function parseUntil(text: string | undefined, zone: Zone): number {
  if (text === undefined) return Infinity;
  const iso = text.replace(/^(\d{4})(\d\d)(\d\d)/, '$1-$2-$3').replace(/T(\d\d)(\d\d)(\d\d)/, 'T$1:$2:$3');
  return parseWall(iso, zone) + (text.includes('T') ? 0 : DAY_MS - 1);
}

function wrong(cause: string): InputError {
  return new InputError(`this is not a recurrence rule such as "FREQ=MONTHLY;BYDAY=1MO": ${cause}`);
}
