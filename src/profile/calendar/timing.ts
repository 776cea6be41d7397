import ICAL from 'ical.js';
import { InputError, LimitError, messageOf } from '../../model/errors.js';
import { DAY_MS, SECOND_MS } from '../../util/clock.js';
import { MAX_EXCEPT_RULES, parseRepeat } from '../repeat-rule.js';
import { formatWall, LAST_WALL, midnightOf } from '../wall-time.js';
import { slotZone } from '../zone-rules.js';
import { type CalendarTime, calendarTimeOf, repeatOf, valuesOf } from './calendar-time.js';
import type { IcalComponent, IcalProperty } from './parse.js';
import type { ZoneResolver } from './zones.js';

/** When an event happens, in wall times of one zone. */
export interface Timing {
  /** Absent for times that are the same on the clock everywhere, as whole days are. */
  readonly zone: string | undefined;
  readonly wholeDay: boolean;
  readonly start: number;
  readonly end: number;
  readonly repeat: string | undefined;
  /** The start from which the rules are counted, if not `start`. */
  readonly repeatFrom?: number | undefined;
  readonly exceptRepeats: readonly string[];
  readonly also: number[];
  readonly except: Pick<CalendarTime, 'wall' | 'wholeDay'>[];
}

type Frame = Pick<Timing, 'zone' | 'wholeDay'>;

export class TimingReader {
  constructor(
    private readonly zones: ZoneResolver,
    /** The zone in which the calendar says that its owner sees it. */
    private readonly calendarZone: string | undefined,
    private readonly ownerZone: string,
  ) {}

  /** The event's own timing, then one for each further rule and each RDATE with a length of its own. */
  read(event: IcalComponent, dtstart: IcalProperty): [Timing, ...Timing[]] {
    const first = calendarTimeOf(dtstart);
    const [repeat, ...otherRepeats] = event.all('rrule').map(repeatOf);
    const dates = event.all('rdate').flatMap((field) => valuesOf(field).map((value) => ({ field, value })));
    const dtend = event.first('dtend');
    const last = dtend ? calendarTimeOf(dtend) : event.text('duration');
    const frame = this.frameOf(first, last, repeat !== undefined || dates.length > 0);
    const span = this.span(first, last, frame);
    const except = event
      .all('exdate')
      .flatMap((field) => valuesOf(field).map((value) => this.within(frame, calendarTimeOf(field, value))));
    const withUntil = (rule: string): string => (frame.wholeDay ? this.untilDay(rule) : rule);
    const exceptRepeats = event.all('exrule').map(repeatOf).map(withUntil);
    if (exceptRepeats.length > MAX_EXCEPT_RULES)
      throw new LimitError(`there are over the limit of ${MAX_EXCEPT_RULES} EXRULEs`);
    const once: Timing = { ...frame, ...span, repeat: undefined, exceptRepeats: [], also: [], except };
    const also: number[] = [];
    const periods: Timing[] = [];
    for (const { field, value } of dates) {
      if (Array.isArray(value)) {
        const end = /P/.test(value[1]) ? String(value[1]) : calendarTimeOf(field, value[1]);
        periods.push({ ...once, ...this.span(calendarTimeOf(field, value[0]), end, frame) });
      } else {
        const { wall, wholeDay } = this.within(frame, calendarTimeOf(field, value));
        also.push(wall + (wholeDay ? span.start - midnightOf(span.start) : 0));
      }
    }
    const repeating = (rule: string | undefined): Timing => ({
      ...once,
      repeat: rule && withUntil(rule),
      exceptRepeats,
    });
    return [{ ...repeating(repeat), also }, ...otherRepeats.map(repeating), ...periods];
  }

  /** A moment on the clock of an event's zone. A date stays a date, so no offset can move it to the day before. */
  within(
    frame: Frame,
    { wall, wholeDay, zoneId }: CalendarTime,
    from = zoneId && this.zones.resolve(zoneId, wall),
  ): Pick<CalendarTime, 'wall' | 'wholeDay'> {
    if (frame.wholeDay || wholeDay)
      return { wall: zoneId === 'UTC' ? this.dayStartingAt(wall) : midnightOf(wall), wholeDay: true };
    const to = frame.zone ?? this.ownerZone;
    return {
      wall: !from || from === to ? wall : slotZone(to).wallOf(slotZone(from).instantOf(wall)),
      wholeDay,
    };
  }

  /** The day meant by a local midnight that is written in UTC, in a zone that the calendar may not name. */
  private dayStartingAt(time: number): number {
    const walls = [this.calendarZone ?? 'UTC', this.ownerZone].map((zone) => slotZone(zone).wallOf(time));
    return walls.find((wall) => wall === midnightOf(wall)) ?? midnightOf(time + DAY_MS / 2);
  }

  /**
   * An all-day series should end on a date, which no zone can change. Outlook gives the last day's first moment in
   * UTC, which east of Greenwich is on the day before. Of any other time, such as 23:59:59, the date is taken.
   */
  private untilDay(repeat: string): string {
    return repeat.replace(/UNTIL=(\d{8})T(\d+Z?)/, (_, date: string, clock: string) => {
      if (!/^\d\d(00|15|30|45)00Z$/.test(clock)) return `UNTIL=${date}`;
      return untilPart(this.dayStartingAt(parseRepeat(repeat, slotZone('UTC')).untilWall), true);
    });
  }

  private frameOf(first: CalendarTime, last: CalendarTime | string | undefined, repeats: boolean): Frame {
    const { wholeDay, zoneId, wall } = first;
    if (wholeDay) return { wholeDay, zone: undefined };
    if (zoneId === undefined) return { wholeDay, zone: this.calendarZone };
    // A series in UTC keeps to UTC unless the calendar names a zone. A single event reads best in local time.
    const zone =
      zoneId !== 'UTC'
        ? this.zones.resolve(zoneId, wall)
        : (this.calendarZone ?? (repeats ? 'UTC' : this.ownerZone));
    const isLocal = zoneId !== 'UTC' && (typeof last !== 'object' || last.zoneId === zoneId);
    if (repeats || isLocal) return { wholeDay, zone };
    // In the hour that the clocks repeat, local time cannot tell which one is meant.
    const inUtc = this.span(first, last, { wholeDay, zone: 'UTC' });
    const local = slotZone(zone);
    const isClear = [inUtc.start, inUtc.end].every((time) => local.instantOf(local.wallOf(time)) === time);
    return { wholeDay, zone: isClear ? zone : 'UTC' };
  }

  private span(
    first: CalendarTime,
    last: CalendarTime | string | undefined,
    frame: Frame,
  ): Pick<Timing, 'start' | 'end'> {
    const start = this.within(frame, first).wall;
    let end = start;
    if (typeof last === 'object')
      end = this.within(frame, { ...last, zoneId: last.zoneId ?? first.zoneId }).wall;
    else if (last !== undefined) end += durationMs(last);
    if (!(end <= LAST_WALL)) throw new InputError('this event ends after the year 9999');
    if (frame.wholeDay) return { start, end: Math.max(start + DAY_MS, Math.ceil(end / DAY_MS) * DAY_MS) };
    // Some programs write the two the wrong way round.
    return { start: Math.min(start, end), end: Math.max(start, end) };
  }
}

function durationMs(text: string): number {
  try {
    return ICAL.Duration.fromString(text).toSeconds() * SECOND_MS;
  } catch (error) {
    throw new InputError(`DURATION is not a length such as PT1H30M: ${messageOf(error)}`);
  }
}

export function untilPart(wall: number, wholeDay: boolean): string {
  const text = formatWall(wall, wholeDay).replace(/[-:]/g, '');
  return `UNTIL=${wholeDay ? text : text.padEnd('20260302T093000'.length, '0')}`;
}
