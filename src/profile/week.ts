import { InputError } from '../model/errors.js';
import { DAY_MS, SECOND_MS } from '../util/clock.js';
import { didYouMean } from '../util/text.js';

export const DAY_SECONDS = DAY_MS / SECOND_MS;
export const EVERY_DAY: readonly number[] = [1, 2, 3, 4, 5, 6, 7];

const DAY_NAMES = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];
const GROUPS = new Map<string, readonly number[]>([
  ['daily', EVERY_DAY],
  ['everyday', EVERY_DAY],
  ['weekday', [1, 2, 3, 4, 5]],
  ['weekend', [6, 7]],
]);

/** 1 is Monday, 7 Sunday. */
export function weekdayOf(wall: number): number {
  return ((((Math.floor(wall / DAY_MS) + 3) % 7) + 7) % 7) + 1;
}

export function dayName(weekday: number): string {
  return (DAY_NAMES[weekday - 1] as string).slice(0, 3);
}

/** Reads `Mon-Fri`, `Fri-Mon`, `Monday, Wednesday`, `MO WE`, `weekdays`, `weekends` or `daily`. */
export function parseDays(text: string): number[] {
  const words = text
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/ ?(?:[-–—]|\bto\b) ?/g, '-')
    .replace('every day', 'daily')
    .split(/[ ,;/&]+/)
    .filter((word) => word !== '' && word !== 'and');
  const days = new Set(
    words.flatMap((word) => {
      const group = GROUPS.get(word.replace(/s$/, ''));
      if (group) return group;
      const dash = word.indexOf('-');
      const first = parseDay(dash < 0 ? word : word.slice(0, dash));
      const length = ((parseDay(word.slice(dash + 1)) - first + 7) % 7) + 1;
      return Array.from({ length }, (_, index) => ((first - 1 + index) % 7) + 1);
    }),
  );
  if (days.size === 0) throw new InputError('no day is named; write days such as "Mon-Fri"');
  return EVERY_DAY.filter((day) => days.has(day));
}

function parseDay(word: string): number {
  const stem = word.replace(/(?<=day)s$|\.$/, '');
  const index = DAY_NAMES.findIndex((name) => stem.length > 1 && name.toLowerCase().startsWith(stem));
  if (index >= 0) return index + 1;
  const hint = didYouMean(word, [...DAY_NAMES, ...EVERY_DAY.map(dayName), 'weekdays', 'weekends', 'daily']);
  throw new InputError(`"${word}" is not a day${hint || '; write days such as "Mon-Fri" or "Sat Sun"'}`);
}

export function formatDays(weekdays: readonly number[]): string {
  const days = EVERY_DAY.filter((day) => weekdays.includes(day));
  const [first = 1, last = 1] = [days[0], days.at(-1)];
  const isRange = days.length > 2 && last - first + 1 === days.length;
  return isRange ? `${dayName(first)}-${dayName(last)}` : days.map(dayName).join(' ');
}

/** Seconds after midnight, from `8:30`, `08:30:15`, `8.30 pm`, `8am` or `24:00`. */
export function parseClock(text: string): number {
  const [, hours, minutes, seconds = 0, half] =
    /^(\d\d?)(?:[:.](\d\d)(?::(\d\d)(?:\.0+)?)?)?\s?(?:([ap])\.?m\.?)?$/.exec(text.trim().toLowerCase()) ??
    [];
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  const second = hour * 3600 + Number(minutes ?? 0) * 60 + Number(seconds);
  const fits = Number(minutes ?? 0) < 60 && Number(seconds) < 60 && second <= DAY_SECONDS;
  if (fits && (half ? Number(hours) <= 12 : minutes !== undefined)) return second;
  throw new InputError(`"${text}" is not a time of day; write one such as "08:30" or "17:00"`);
}

export function formatClock(second: number): string {
  const parts = [Math.floor(second / 3600), Math.floor(second / 60) % 60, second % 60];
  return parts
    .slice(0, second % 60 === 0 ? 2 : 3)
    .map((part) => String(part).padStart(2, '0'))
    .join(':');
}
