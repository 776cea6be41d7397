import { DAY_MS, SECOND_MS } from '../../util/clock.js';
import { Recurrence } from '../recurrence.js';
import { ICAL_DAYS, parseRepeat } from '../repeat-rule.js';
import { LAST_WALL, midnightOf } from '../wall-time.js';
import { type Zone, zoneNamed } from '../zone.js';
import { type Timing, untilPart } from './timing.js';

/**
 * Splits a series for a change to "this and future" instances: the one at `at` now has the span `moved`, and
 * the later ones move with it. Undefined if no rule can say so, as when "first Monday" moves by a day.
 */
export function splitSeries(
  series: Timing,
  at: number,
  moved: Pick<Timing, 'start' | 'end'>,
  ownerZone: string,
): [before: Timing, after: Timing] | undefined {
  const shift = moved.start - at;
  const days = (midnightOf(moved.start) - midnightOf(at)) / DAY_MS;
  const { repeat, wholeDay } = series;
  const isPlain = /FREQ=(DAILY|WEEKLY)/.test(repeat ?? '') && !/BY(?!DAY)/.test(repeat ?? '');
  if (repeat && shift !== 0 && (/BY(HOUR|MINUTE|SECOND)/.test(repeat) || (days !== 0 && !isPlain)))
    return undefined;
  const last = repeat ? lastStart(repeat, series.start, zoneNamed(series.zone ?? ownerZone)) : Infinity;
  const until = (rule: string, wall: number): string =>
    rule.replace(/;(COUNT|UNTIL)=[^;]*|^(COUNT|UNTIL)=[^;]*;/g, '') +
    (wall < LAST_WALL ? `;${untilPart(wall, wholeDay)}` : '');
  return [
    {
      ...series,
      repeat: repeat && until(repeat, Math.min(last, at - SECOND_MS)),
      also: series.also.filter((wall) => wall < at),
      except: [...series.except, { wall: at, wholeDay }].filter(({ wall }) => wall <= at),
    },
    {
      ...series,
      ...moved,
      repeat: repeat && until(withDaysMoved(repeat, days), last + shift),
      also: series.also.filter((wall) => wall > at).map((wall) => wall + shift),
      except: series.except
        .filter(({ wall }) => wall > at)
        .map((each) => ({ ...each, wall: each.wall + (each.wholeDay ? days * DAY_MS : shift) })),
    },
  ];
}

function lastStart(repeat: string, start: number, zone: Zone): number {
  const { count, untilWall } = parseRepeat(repeat, zone);
  if (count === Infinity) return untilWall;
  const recurrence = new Recurrence(repeat, start, zone);
  let last = start;
  for (let next = last; next < Infinity; next = recurrence.startFrom(last + 1)) last = next;
  return last;
}

function withDaysMoved(repeat: string, days: number): string {
  if (days === 0 || !repeat.includes('BYDAY')) return repeat;
  const move = (day: string): string => ICAL_DAYS.at((ICAL_DAYS.indexOf(day) + days) % 7) as string;
  // The week's start moves too, or every other week would be counted from elsewhere.
  const whole = repeat.includes('WKST') ? repeat : `${repeat};WKST=MO`;
  return whole.replace(/(?<=[=,])(MO|TU|WE|TH|FR|SA|SU)\b/g, move);
}
