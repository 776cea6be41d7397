import { InputError } from '../model/errors.js';
import { DAY_MS, SECOND_MS } from '../util/clock.js';
import { didYouMean } from '../util/text.js';
import { dayName, weekdayOf } from './week.js';

const WEEK_MS = 7 * DAY_MS;
const MAX_CACHED_WEEKS = 10_000;

/** One week's offsets: `before` holds until `changeAt`, then `after`. */
interface Week {
  readonly before: number;
  readonly after: number;
  readonly changeAt: number;
}

/**
 * Converts between instants and wall times (local time counted as if it were UTC). `Intl` takes microseconds
 * for each offset, so it is asked once for each week.
 */
export class Zone {
  private readonly weeks = new Map<number, Week>();

  constructor(private readonly lookUpOffsetMs: (time: number) => number) {}

  offsetMs(time: number): number {
    const week = this.week(Math.floor(time / WEEK_MS));
    return time < week.changeAt ? week.before : week.after;
  }

  wallOf(time: number): number {
    return time + this.offsetMs(time);
  }

  /** As iCalendar has it: a repeated time means the first, and a skipped time moves on by the gap. */
  instantOf(wall: number): number {
    const before = this.offsetMs(wall - DAY_MS);
    if (this.offsetMs(wall - before) === before) return wall - before;
    const after = this.offsetMs(wall + DAY_MS);
    return wall - (this.offsetMs(wall - after) === after ? after : before);
  }

  /** When the offset first changes after `from`; `to` if it does not change before then. */
  steadyUntil(from: number, to: number): number {
    for (let index = Math.floor(from / WEEK_MS); index * WEEK_MS < to; index++) {
      const { changeAt } = this.week(index);
      if (changeAt > from && changeAt < to) return changeAt;
    }
    return to;
  }

  private week(index: number): Week {
    return this.weeks.get(index) ?? this.measure(index);
  }

  private measure(index: number): Week {
    const offsetAt = this.lookUpOffsetMs;
    let low = index * WEEK_MS;
    let high = low + WEEK_MS;
    const before = this.weeks.get(index - 1)?.after ?? offsetAt(low);
    const after = this.weeks.get(index + 1)?.before ?? offsetAt(high);
    while (before !== after && high - low > SECOND_MS) {
      const middle = low + Math.floor((high - low) / 2 / SECOND_MS) * SECOND_MS;
      if (offsetAt(middle) === before) low = middle;
      else high = middle;
    }
    const week = { before, after, changeAt: before === after ? Infinity : high };
    if (this.weeks.size >= MAX_CACHED_WEEKS) this.weeks.clear();
    this.weeks.set(index, week);
    return week;
  }
}

const zones = new Map<string, Zone>();

export function isZone(name: string): boolean {
  return zones.has(name) || wallClockOf(name) !== undefined;
}

/** The shared converter for an IANA zone. */
export function zoneNamed(name: string): Zone {
  let zone = zones.get(name);
  if (zone) return zone;
  const wallClock = wallClockOf(name);
  if (!wallClock) {
    const known = Intl.supportedValuesOf('timeZone');
    const city = known.find((each) =>
      each.toLowerCase().endsWith(`/${name.toLowerCase().replace(' ', '_')}`),
    );
    const hint = didYouMean(city ?? name, known) || '; write an IANA name such as "Europe/Berlin"';
    throw new InputError(`"${name}" is not a time zone${hint}`);
  }
  zone = new Zone((time) => offsetMsOn(wallClock, time));
  zones.set(name, zone);
  return zone;
}

export function machineZone(): string {
  const name = new Intl.DateTimeFormat().resolvedOptions().timeZone;
  return isZone(name) ? name : 'UTC';
}

/** Undefined unless the platform knows the zone. luxon does the same, but would add 22 kB to a browser's download. */
function wallClockOf(timeZone: string | undefined): Intl.DateTimeFormat | undefined {
  if (!timeZone) return undefined;
  try {
    const time = { hour: 'numeric', minute: 'numeric', second: 'numeric', hourCycle: 'h23' } as const;
    return new Intl.DateTimeFormat('en-US', { timeZone, weekday: 'short', ...time });
  } catch {
    return undefined;
  }
}

/** An offset is under a day, so the weekday and the time of day settle it, whatever the calendar says of the year. */
function offsetMsOn(wallClock: Intl.DateTimeFormat, time: number): number {
  if (Number.isNaN(new Date(time).getTime())) return Number.NaN;
  const { weekday, hour, minute, second } = Object.fromEntries(
    wallClock.formatToParts(time).map(({ type, value }) => [type, value]),
  );
  const localMs = ((Number(hour) * 60 + Number(minute)) * 60 + Number(second)) * SECOND_MS;
  const utcMs = Math.floor(time / SECOND_MS) * SECOND_MS - Math.floor(time / DAY_MS) * DAY_MS;
  const isSameDay = weekday === dayName(weekdayOf(time));
  return localMs - utcMs + (isSameDay ? 0 : localMs < utcMs ? DAY_MS : -DAY_MS);
}
