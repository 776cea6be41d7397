import { DAY_MS, SECOND_MS } from '../../util/clock.js';
import { Recurrence } from '../recurrence.js';
import { parseRepeat, withDaysMoved } from '../repeat-rule.js';
import { LAST_WALL, midnightOf } from '../wall-time.js';
import type { Zone } from '../zone.js';
import { slotZone } from '../zone-rules.js';
import { type Timing, untilPart } from './timing.js';

/**
 * Splits a series for a change to "this and future" instances: the one at `at` now has the span `moved`, and
 * the later ones move with it.
 */
export function splitSeries(
  series: Timing,
  at: number,
  moved: Pick<Timing, 'start' | 'end'>,
  ownerZone: string,
): [before: Timing, after: Timing] {
  const shift = moved.start - at;
  const days = (midnightOf(moved.start) - midnightOf(at)) / DAY_MS;
  const { repeat, wholeDay, repeatFrom = series.start } = series;
  const zone = slotZone(series.zone ?? ownerZone);
  const last = repeat ? lastStart(repeat, repeatFrom, zone) : Infinity;
  /** `at` as the rule gives it, before any earlier change moved it. */
  const ruleAt = at - (series.start - repeatFrom);
  const until = (rule: string, wall: number): string =>
    rule.replace(/;(COUNT|UNTIL)=[^;]*|^(COUNT|UNTIL)=[^;]*;/g, '') +
    (wall < LAST_WALL ? `;${untilPart(wall, wholeDay)}` : '');
  // No rule says "the day after the first Monday", so such a series keeps its rule and states the move.
  const laterRule = canRewrite(series, days)
    ? { repeat: repeat && until(withDaysMoved(repeat, days), last + shift) }
    : { repeat: repeat && until(repeat, last), repeatFrom: ruleAt === moved.start ? undefined : ruleAt };
  return [
    {
      ...series,
      repeat: repeat && until(repeat, Math.min(last, ruleAt - SECOND_MS)),
      also: series.also.filter((wall) => wall < at),
      except: [...series.except, { wall: at, wholeDay }].filter(({ wall }) => wall <= at),
    },
    {
      ...series,
      ...moved,
      ...laterRule,
      also: series.also.filter((wall) => wall > at).map((wall) => wall + shift),
      except: series.except
        .filter(({ wall }) => wall > at)
        .map((each) => ({ ...each, wall: each.wall + (each.wholeDay ? days * DAY_MS : shift) })),
    },
  ];
}

/** Whether the rule, counted from the moved start and with its weekdays moved, gives the moved starts. */
function canRewrite({ repeat = '', repeatFrom, exceptRepeats }: Timing, days: number): boolean {
  if (repeatFrom !== undefined || exceptRepeats.length > 0 || /BY(HOUR|MINUTE|SECOND)/.test(repeat))
    return false;
  return repeat === '' || days === 0 || (/FREQ=(DAILY|WEEKLY)/.test(repeat) && !/BY(?!DAY)/.test(repeat));
}

function lastStart(repeat: string, start: number, zone: Zone): number {
  const { count, untilWall } = parseRepeat(repeat, zone);
  if (count === Infinity) return untilWall;
  const recurrence = new Recurrence(repeat, start, zone);
  let last = start;
  for (let next = last; next < Infinity; next = recurrence.startFrom(last + 1)) last = next;
  return last;
}
