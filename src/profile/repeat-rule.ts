import ICAL from 'ical.js';
import { InputError, LimitError, messageOf } from '../model/errors.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../util/clock.js';
import { didYouMean } from '../util/text.js';
import { parseWall } from './wall-time.js';
import { type Zone, zoneNamed } from './zone.js';

export const MAX_REPEATS_PER_DAY = 96;
export const MAX_REPEAT_COUNT = 100_000;

/** iCalendar's names for the days, from Monday. */
export const ICAL_DAYS = ['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU'];

const LISTS = [
  'BYSECOND',
  'BYMINUTE',
  'BYHOUR',
  'BYMONTHDAY',
  'BYYEARDAY',
  'BYWEEKNO',
  'BYMONTH',
  'BYSETPOS',
] as const;
const PARTS = ['FREQ', 'INTERVAL', 'COUNT', 'UNTIL', 'WKST', 'BYDAY', ...LISTS];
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
  readonly by: { readonly [Part in (typeof LISTS)[number]]?: readonly number[] };
}

/** Checks a rule, and gives it in its plain spelling. */
export function checkRepeat(text: string): string {
  const plain = text
    .toUpperCase()
    .replace(/^RRULE:|\s/g, '')
    .split(';')
    .filter(Boolean)
    .join(';');
  parseRepeat(plain, zoneNamed('UTC'));
  return plain;
}

export function parseRepeat(text: string, zone: Zone): RepeatRule {
  for (const part of text.split(';')) {
    const [name = '', value = ''] = part.split('=');
    if (!PARTS.includes(name)) throw wrong(`"${name}" is not a part of one${didYouMean(name, PARTS)}`);
    if ((name === 'COUNT' || name === 'INTERVAL') && !/^0*[1-9]\d{0,8}$/.test(value))
      throw wrong(`${name} must be a whole number from 1`);
  }
  let recur: ICAL.Recur;
  try {
    recur = ICAL.Recur.fromString(text);
  } catch (error) {
    throw wrong(messageOf(error));
  }
  if (!recur.freq) throw wrong('it has no FREQ');
  if ((recur.count ?? 0) > MAX_REPEAT_COUNT)
    throw new LimitError(
      `COUNT is over the limit of ${MAX_REPEAT_COUNT}; leave it out for a series with no end`,
    );
  const parts = recur.parts as RepeatRule['by'] & { BYDAY?: string[] };
  const rule: RepeatRule = {
    frequency: recur.freq,
    interval: recur.interval,
    unitMs: UNIT_MS[recur.freq],
    count: recur.count ?? Infinity,
    untilWall: parseUntil(/UNTIL=([^;]*)/.exec(text)?.[1], zone),
    weekStart: ((recur.wkst + 5) % 7) + 1,
    weekdays: parts.BYDAY?.map((day) => ({
      weekday: ICAL_DAYS.indexOf(day.slice(-2)) + 1,
      nth: Number(day.slice(0, -2)),
    })),
    by: parts,
  };
  const { BYHOUR = [0], BYMINUTE = [0], BYSECOND = [0] } = parts;
  const steps = rule.unitMs ? Math.ceil(DAY_MS / (rule.unitMs * rule.interval)) : BYHOUR.length;
  if (steps * BYMINUTE.length * BYSECOND.length > MAX_REPEATS_PER_DAY)
    throw new LimitError(`the rule ${text} repeats over the limit of ${MAX_REPEATS_PER_DAY} times a day`);
  return rule;
}

function parseUntil(text: string | undefined, zone: Zone): number {
  if (text === undefined) return Infinity;
  const iso = text.replace(/^(\d{4})(\d\d)(\d\d)/, '$1-$2-$3').replace(/T(\d\d)(\d\d)(\d\d)/, 'T$1:$2:$3');
  return parseWall(iso, zone) + (text.includes('T') ? 0 : DAY_MS - 1);
}

function wrong(cause: string): InputError {
  return new InputError(`this is not a recurrence rule such as "FREQ=MONTHLY;BYDAY=1MO": ${cause}`);
}
