import ICAL from 'ical.js';
import { InputError } from '../../model/errors.js';
import { checkRepeat } from '../repeat-rule.js';
import { parseWall } from '../wall-time.js';
import { zoneNamed } from '../zone.js';
import type { IcalProperty } from './parse.js';

/** A date or a time as a calendar gives it. */
export interface CalendarTime {
  readonly wall: number;
  readonly wholeDay: boolean;
  /** `UTC`, a TZID, or nothing for a time that is the same on the clock everywhere. */
  readonly zoneId: string | undefined;
}

export function calendarTimeOf(
  [name, { tzid }, , first]: IcalProperty,
  value: unknown = first,
): CalendarTime {
  // A date that lacks VALUE=DATE comes out of ical.js with an empty time.
  const [, date, clock, utc] =
    /^(\d{4}-\d\d-\d\d)(?:T::|(T\d\d:\d\d:[0-5]\d)(Z)?)?$/.exec(String(value)) ?? [];
  if (date === undefined)
    throw new InputError(`${name.toUpperCase()} is not a date such as 20260302 or 20260302T093000`);
  const zoneId = utc ? 'UTC' : tzid === undefined ? undefined : String(tzid);
  return { wall: parseWall(date + (clock ?? ''), zoneNamed('UTC')), wholeDay: clock === undefined, zoneId };
}

/** The values of an RDATE or EXDATE. */
export function valuesOf(field: IcalProperty): unknown[] {
  return field.slice(3).filter((value) => /\d/.test(String(value)));
}

export function repeatOf([, , , value]: IcalProperty): string {
  const { recur } = ICAL.design.icalendar.value as { recur: { toICAL(rule: unknown): string } };
  return checkRepeat(recur.toICAL(value));
}
