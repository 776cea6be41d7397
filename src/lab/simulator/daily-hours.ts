import { DateTime } from 'luxon';
import { InputError } from '../../model/errors.js';
import { DAY_MS } from '../../util/clock.js';
import { mergePeriods } from './outages.js';
import type { Period } from './workload.js';

const MINUTES_PER_DAY = 24 * 60;

/** The same hours of every day, in minutes after local midnight. They run overnight unless `to` is after `from`. */
export interface DailyHours {
  readonly from: number;
  readonly to: number;
}

/** Minutes after midnight. */
export function parseTimeOfDay(text: string): number {
  const [, hours, minutes] = /^(\d\d?):([0-5]\d)$/.exec(text.trim()) ?? [];
  const total = Number(hours) * 60 + Number(minutes);
  if (total <= MINUTES_PER_DAY) return total;
  throw new InputError(`"${text}" is not a time of day; write one such as "07:30"`);
}

export function parseDailyHours(text: string): DailyHours {
  const [from, to, ...rest] = text.split(/[-–]/);
  if (!from || !to || rest.length > 0) {
    throw new InputError(`"${text}" is not a range of hours; write one such as 04:00-05:00`);
  }
  const hours = { from: parseTimeOfDay(from), to: parseTimeOfDay(to) };
  if (hours.from !== hours.to) return hours;
  throw new InputError(`"${text}" ends when it starts; for the whole day write 00:00-24:00`);
}

export function formatDailyHours({ from, to }: DailyHours): string {
  const twoDigits = (count: number): string => String(count).padStart(2, '0');
  return [from, to].map((time) => `${twoDigits(Math.floor(time / 60))}:${twoDigits(time % 60)}`).join('-');
}

/** The periods that those hours cover in the span, by the zone's clocks: in order, and apart. */
export function periodsDuring(hours: readonly DailyHours[], span: Period, zone: string): Period[] {
  const firstMidnight = DateTime.fromMillis(span.start, { zone }).startOf('day');
  const at = (day: number, minutes: number): number =>
    firstMidnight
      .plus({ days: day + Math.floor(minutes / MINUTES_PER_DAY) })
      .set({ hour: Math.floor(minutes / 60) % 24, minute: minutes % 60 })
      .toMillis();
  // From the day before the first, whose overnight period may still be running, to the day after the last.
  const days = Array.from({ length: Math.ceil((span.end - span.start) / DAY_MS) + 3 }, (_, day) => day - 1);
  const periods = hours.flatMap(({ from, to }) =>
    days.map((day) => ({ start: at(day, from), end: at(to > from ? day : day + 1, to) })),
  );
  return mergePeriods(span, periods);
}

/** The outages of a peer that has a link only in those hours. The last one never ends. */
export function outagesOutside(online: readonly DailyHours[], span: Period, zone: string): Period[] {
  const periods = periodsDuring(online, span, zone);
  const starts = [span.start, ...periods.map(({ end }) => end)];
  return starts
    .map((start, index) => ({ start, end: periods[index]?.start ?? Infinity }))
    .filter(({ start, end }) => end > start);
}
