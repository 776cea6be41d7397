import { InputError } from '../model/errors.js';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../util/clock.js';
import { dayName, formatClock, weekdayOf } from './week.js';
import type { Zone } from './zone.js';

/** Dates have four-digit years. */
export const LAST_WALL = Date.UTC(10_000, 0) - 1;

const DATED =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ]([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?(?:\.\d+)?(Z|[+-]\d\d:\d\d)?)?$/i;

export function isDated(text: string): boolean {
  return /^\d{4}-/.test(text);
}

export function isWholeDay(text: string): boolean {
  return !text.includes(':');
}

/** Reads `2026-03-02` or `2026-03-02T09:30` as a wall time. A time with an offset is moved into the zone. */
export function parseWall(text: string, zone: Zone): number {
  const [, year, month, day, hour = 0, minute = 0, second = 0, offset] = DATED.exec(text) ?? [];
  const months = Number(year) * 12 + Number(month) - 1;
  const midnight = startOfMonth(months) + (Number(day) - 1) * DAY_MS;
  if (
    !(Number(month) >= 1 && Number(month) <= 12 && Number(day) >= 1 && midnight < startOfMonth(months + 1))
  ) {
    throw new InputError(`"${text}" is not a date; write one such as "2026-03-02" or "2026-03-02T09:30"`);
  }
  const wall = midnight + ((Number(hour) * 60 + Number(minute)) * 60 + Number(second)) * SECOND_MS;
  if (offset === undefined) return wall;
  const minutes = Number(offset.slice(1, 3)) * 60 + Number(offset.slice(4));
  return zone.wallOf(wall - (offset.startsWith('-') ? -minutes : minutes) * MINUTE_MS);
}

export function formatWall(wall: number, wholeDay = false): string {
  return new Date(wall).toISOString().slice(0, wholeDay ? 10 : wall % MINUTE_MS === 0 ? 16 : 19);
}

export function midnightOf(wall: number): number {
  return Math.floor(wall / DAY_MS) * DAY_MS;
}

/** Months since the start of year 0. */
export function monthOf(wall: number): number {
  const date = new Date(wall);
  return date.getUTCFullYear() * 12 + date.getUTCMonth();
}

export function startOfMonth(month: number): number {
  return Date.UTC(2000, month - 2000 * 12);
}

/** An instant as ISO 8601, with the zone's offset. */
export function formatIso(time: number, zone: Zone): string {
  const minutes = Math.round(zone.offsetMs(time) / MINUTE_MS);
  const local = new Date(time + minutes * MINUTE_MS).toISOString().slice(0, -5);
  return local + formatOffset(minutes * MINUTE_MS);
}

export function formatOffset(offsetMs: number): string {
  return `${offsetMs < 0 ? '-' : '+'}${formatClock(Math.abs(offsetMs) / SECOND_MS)}`;
}

/** An instant for people: `Mon 2026-03-02 09:30`. */
export function formatLocal(time: number, zone: Zone): string {
  const wall = zone.wallOf(time);
  return `${dayName(weekdayOf(wall))} ${formatWall(wall).replace('T', ' ')}`;
}
