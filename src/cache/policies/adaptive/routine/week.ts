import { midnightOf } from '../../../../profile/wall-time.js';
import { weekdayOf } from '../../../../profile/week.js';
import { DAY_MS, HOUR_MS } from '../../../../util/clock.js';

// Requests are counted by their time in the week in three histograms, laid end to end in one array: the hours of
// a working day and then of a weekend day; the hours of any day, smoothed more widely; and the weekdays.
export const HOUR_BINS = 48;
export const FIRST_DAY_PART_BIN = 48;
export const FIRST_WEEKDAY_BIN = FIRST_DAY_PART_BIN + 24;
export const TIME_BINS = FIRST_WEEKDAY_BIN + 7;

const SATURDAY = 6;
/** The widths of the smoothing kernel, in hours. */
const HOUR_WIDTH = 0.8;
const DAY_PART_WIDTH = 3.5;
/** The share of a request that is counted on the other kind of day. */
const OTHER_DAY_SHARE = 0.23;
const QUARTER_HOURS = 96;

/** Here and below, `localMs` is a time with the zone's offset added. */
export function hourBinOf(localMs: number): number {
  return Math.floor((localMs - midnightOf(localMs)) / HOUR_MS) + (weekdayOf(localMs) >= SATURDAY ? 24 : 0);
}

const memo: Float32Array[] = [];

/** One request's part in each bin. Shared: do not write to it. */
export function timeBinsOf(localMs: number): Float32Array {
  const quarter = Math.floor(((localMs - midnightOf(localMs)) * QUARTER_HOURS) / DAY_MS);
  const weekday = weekdayOf(localMs);
  const index = (weekday - 1) * QUARTER_HOURS + quarter;
  memo[index] ??= makeBins(weekday, (quarter + 0.5) / 4);
  return memo[index];
}

function makeBins(weekday: number, hour: number): Float32Array {
  const bins = new Float32Array(TIME_BINS);
  const weekendShare = weekday >= SATURDAY ? 1 - OTHER_DAY_SHARE : OTHER_DAY_SHARE;
  bins.set(smooth(hour, HOUR_WIDTH, 1 - weekendShare));
  bins.set(smooth(hour, HOUR_WIDTH, weekendShare), 24);
  bins.set(smooth(hour, DAY_PART_WIDTH, 1), FIRST_DAY_PART_BIN);
  bins[FIRST_WEEKDAY_BIN + weekday - 1] = 1;
  return bins;
}

/** Shares an amount among the hours of a day, by the kernel 1 / (1 + (distance / width)²)². */
function smooth(hour: number, width: number, amount: number): number[] {
  const weights = Array.from({ length: 24 }, (_, bin) => {
    const apart = Math.abs(bin + 0.5 - hour);
    return (1 + (Math.min(apart, 24 - apart) / width) ** 2) ** -2;
  });
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => (amount * weight) / total);
}
