import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../util/clock.js';
import { parseRepeat, type RepeatRule } from './repeat-rule.js';
import { LAST_WALL, midnightOf, monthOf, startOfMonth } from './wall-time.js';
import { weekdayOf } from './week.js';
import type { Zone } from './zone.js';

/** A rule has ended once this many of its days in a row give nothing. 29 February on a Monday takes 40 years. */
const MAX_EMPTY_DAYS = 41 * 366;
const WEEK_MS = 7 * DAY_MS;

/**
 * The starts of a recurrence rule, in wall time. The iterator of ical.js must walk from the
 * first start and never returns from a rule with no dates, such as 30 February. This goes straight to the
 * day, week, month or year in question.
 */
export class Recurrence {
  private readonly rule: RepeatRule;
  private readonly isMonthBased: boolean;
  /** The first period's start, and the length of one: in months if `isMonthBased`, else in milliseconds. */
  private readonly origin: number;
  private readonly span: number;
  private readonly earliest: number;
  private period = { index: -1, days: 0, starts: [] as number[] };
  private month = { first: 0, next: 0, number: 0, yearFirst: 0, yearNext: 0 };
  /** How far COUNT has been counted. */
  private counted: { starts: number; wall: number };

  constructor(
    text: string,
    private readonly firstWall: number,
    zone: Zone,
    /** An RRULE counts `firstWall` as a start whether or not it fits. An EXRULE has only the starts that fit. */
    kind: 'RRULE' | 'EXRULE' = 'RRULE',
  ) {
    const rule = withDefaults(parseRepeat(text, zone), firstWall);
    const isWeekly = rule.frequency === 'WEEKLY';
    this.rule = rule;
    this.isMonthBased = rule.frequency === 'MONTHLY' || rule.frequency === 'YEARLY';
    if (this.isMonthBased) {
      this.span = rule.frequency === 'YEARLY' ? 12 : 1;
      this.origin = Math.floor(monthOf(firstWall) / this.span) * this.span;
    } else {
      this.span = isWeekly ? WEEK_MS : DAY_MS;
      this.origin = isWeekly ? this.weekOf(firstWall) : midnightOf(firstWall);
    }
    this.earliest = kind === 'RRULE' ? firstWall + 1 : firstWall;
    this.counted = { starts: kind === 'RRULE' ? 1 : 0, wall: this.earliest - 1 };
  }

  /** The first start at or after `wall`, an RRULE's `firstWall` aside; Infinity if there is none. */
  startFrom(wall: number): number {
    const { count } = this.rule;
    if (count === Infinity) return this.uncounted(wall);
    const { counted } = this;
    for (; counted.wall < Math.max(wall, this.earliest) && counted.starts < count; counted.starts++)
      counted.wall = this.uncounted(counted.wall + 1);
    const start = wall > counted.wall ? Infinity : this.uncounted(wall);
    return start <= counted.wall ? start : Infinity;
  }

  private uncounted(wall: number): number {
    const from = Math.max(wall, this.earliest);
    const until = Math.min(this.rule.untilWall, LAST_WALL);
    const stride = this.span * (this.rule.unitMs ? 1 : this.rule.interval);
    let index = Math.floor(((this.isMonthBased ? monthOf(from) : from) - this.origin) / stride);
    for (let days = 0; from <= until && days < MAX_EMPTY_DAYS; index++, days += this.period.days) {
      if (index !== this.period.index) {
        const at = this.origin + index * stride;
        const [first, next] = this.isMonthBased
          ? [startOfMonth(at), startOfMonth(at + this.span)]
          : [at, at + this.span];
        if (!(first <= until)) break;
        this.period = { index, days: (next - first) / DAY_MS, starts: this.startsIn(first, next) };
      }
      const start = this.period.starts.find((each) => each >= from);
      if (start !== undefined) return start <= until ? start : Infinity;
    }
    return Infinity;
  }

  private startsIn(first: number, next: number): number[] {
    const starts: number[] = [];
    for (let day = first; day < next; day += DAY_MS) if (this.takes(day)) starts.push(...this.startsOn(day));
    return this.rule.unitMs ? starts : this.positioned(starts);
  }

  private positioned(starts: number[]): number[] {
    const { BYSETPOS } = this.rule.by;
    return BYSETPOS ? starts.filter((_, index) => isAt(BYSETPOS, index, starts.length)) : starts;
  }

  private takes(day: number): boolean {
    const { by, weekdays, frequency } = this.rule;
    if (day < this.month.first || day >= this.month.next) this.month = monthAround(day);
    const { first, next, number, yearFirst, yearNext } = this.month;
    if (by.BYMONTH && !by.BYMONTH.includes(number)) return false;
    if (by.BYMONTHDAY && !isAt(by.BYMONTHDAY, (day - first) / DAY_MS, (next - first) / DAY_MS)) return false;
    if (by.BYYEARDAY && !isAt(by.BYYEARDAY, (day - yearFirst) / DAY_MS, (yearNext - yearFirst) / DAY_MS))
      return false;
    if (by.BYWEEKNO) {
      // A week belongs to the year that holds its fourth day.
      const fourth = this.weekOf(day) + 3 * DAY_MS;
      const year = monthAround(fourth);
      if (!isNthWeekday(by.BYWEEKNO, fourth, year.yearFirst, year.yearNext)) return false;
    }
    if (!weekdays) return true;
    const inYear = frequency === 'YEARLY' && !by.BYMONTH;
    return weekdays.some(
      ({ weekday, nth }) =>
        weekday === weekdayOf(day) &&
        (nth === 0 ||
          !this.isMonthBased ||
          isNthWeekday([nth], day, inYear ? yearFirst : first, inYear ? yearNext : next)),
    );
  }

  private startsOn(day: number): number[] {
    const { unitMs, interval } = this.rule;
    if (!unitMs) return this.timesIn(day, DAY_MS);
    const stepMs = unitMs * interval;
    const anchor = Math.floor(this.firstWall / unitMs) * unitMs;
    const starts: number[] = [];
    for (let at = anchor + Math.ceil((day - anchor) / stepMs) * stepMs; at < day + DAY_MS; at += stepMs)
      starts.push(...this.positioned(this.timesIn(at, unitMs)));
    return starts;
  }

  /** The starts in one day, hour, minute or second. A list of smaller units multiplies them; any other filters. */
  private timesIn(from: number, lengthMs: number): number[] {
    const { BYHOUR, BYMINUTE, BYSECOND } = this.rule.by;
    let times = [from];
    for (const [list, ms, range] of [
      [BYHOUR, HOUR_MS, 24],
      [BYMINUTE, MINUTE_MS, 60],
      [BYSECOND, SECOND_MS, 60],
    ] as const) {
      const reading = (wall: number): number => Math.floor((wall - midnightOf(wall)) / ms) % range;
      if (ms >= lengthMs) times = times.filter((time) => list?.includes(reading(time)) ?? true);
      else if (list) times = times.flatMap((time) => list.map((value) => time + value * ms));
      else times = times.map((time) => time + reading(this.firstWall) * ms);
    }
    return times.sort((a, b) => a - b);
  }

  private weekOf(wall: number): number {
    return midnightOf(wall) - ((weekdayOf(wall) - this.rule.weekStart + 7) % 7) * DAY_MS;
  }
}

/** What a rule does not say of the day is taken from its first start. */
function withDefaults(rule: RepeatRule, firstWall: number): RepeatRule {
  const { frequency, by, weekdays } = rule;
  if (weekdays || by.BYMONTHDAY || by.BYYEARDAY) return rule;
  if (frequency === 'WEEKLY' || by.BYWEEKNO)
    return { ...rule, weekdays: [{ weekday: weekdayOf(firstWall), nth: 0 }] };
  const first = new Date(firstWall);
  const BYMONTHDAY = [first.getUTCDate()];
  if (frequency === 'MONTHLY') return { ...rule, by: { ...by, BYMONTHDAY } };
  return frequency === 'YEARLY'
    ? { ...rule, by: { BYMONTH: [first.getUTCMonth() + 1], ...by, BYMONTHDAY } }
    : rule;
}

function monthAround(wall: number): Recurrence['month'] {
  const month = monthOf(wall);
  const january = month - (month % 12);
  return {
    first: startOfMonth(month),
    next: startOfMonth(month + 1),
    number: month - january + 1,
    yearFirst: startOfMonth(january),
    yearNext: startOfMonth(january + 12),
  };
}

/** Positions count from 1 at the start and from -1 at the end. */
function isAt(positions: readonly number[], index: number, length: number): boolean {
  return positions.includes(index + 1) || positions.includes(index - length);
}

function isNthWeekday(positions: readonly number[], day: number, first: number, next: number): boolean {
  const index = Math.floor((day - first) / WEEK_MS);
  return isAt(positions, index, index + Math.ceil((next - day) / WEEK_MS));
}
