import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../util/clock.js';

/** `Today`, `Tomorrow` or the weekday, and the date, in the owner's zone. */
export function dayOf(at: number, now: number, timeZone: string): { name: string; date: string } {
  const midnight = (time: number): number => {
    const part = (unit: 'year' | 'month' | 'day'): number =>
      Number(new Date(time).toLocaleDateString('en', { timeZone, [unit]: 'numeric' }));
    return Date.UTC(part('year'), part('month') - 1, part('day'));
  };
  const written = (options: Intl.DateTimeFormatOptions): string =>
    new Date(at).toLocaleDateString('en-GB', { timeZone, ...options });
  return {
    name: ['Today', 'Tomorrow'][(midnight(at) - midnight(now)) / DAY_MS] ?? written({ weekday: 'long' }),
    date: written({ day: 'numeric', month: 'long' }),
  };
}

/** Such as `45 minutes`, `24 hours` or `3 days`. */
export function durationText(ms: number): string {
  const [unit, unitMs] =
    ms >= 2 * DAY_MS ? ['day', DAY_MS] : ms >= HOUR_MS ? ['hour', HOUR_MS] : ['minute', MINUTE_MS];
  return Math.max(1, Math.round(ms / unitMs)).toLocaleString('en', {
    style: 'unit',
    unit,
    unitDisplay: 'long',
  });
}

export function agoText(ms: number): string {
  return ms < MINUTE_MS ? 'just now' : `${durationText(ms)} ago`;
}
