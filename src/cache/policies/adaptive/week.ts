import { midnightOf } from '../../../profile/wall-time.js';
import { weekdayOf } from '../../../profile/week.js';
import { DAY_MS, HOUR_MS } from '../../../util/clock.js';

/** An hour of a working day (0 to 23) or of a weekend day (24 to 47). */
export const HOUR_BINS = 48;
/**
 * A shape counts requests by their time in the week, in four parts that each sum to the count: the hour bins,
 * the hours of any day with a wide blur, the weekdays, and each weekday's eight spans of three hours.
 */
export const WIDE_HOURS = 48;
export const WEEKDAYS = 72;
export const WEEK_SPANS = 79;
export const SHAPE_BINS = 135;

const SATURDAY = 6;
/** How far, in hours, a request counts for its neighbours: in the hour bins, the wide hours and the spans. */
const NARROW_BLUR = 0.8;
const WIDE_BLUR = 3.5;
const SPAN_BLUR = 2.5;
/** What a request counts for on the other kind of day. */
const OTHER_DAY = 0.3;
/** A night out belongs to the day on which it began. */
const DAY_BEGINS_MS = 4 * HOUR_MS;
const QUARTERS = 96;

/** Here and below, `localMs` is a time with the zone's offset added. */
function hourOf(localMs: number): number {
  return Math.floor((localMs - midnightOf(localMs)) / HOUR_MS);
}

export function hourBinOf(localMs: number): number {
  return hourOf(localMs) + (weekdayOf(localMs) >= SATURDAY ? 24 : 0);
}

export function dayStartOf(localMs: number): number {
  return midnightOf(localMs - DAY_BEGINS_MS) + DAY_BEGINS_MS;
}

const spreads: Float32Array[] = [];

/** One request's part in each bin of a shape. Shared: do not write to it. */
export function spreadOf(localMs: number): Float32Array {
  const quarter = Math.floor(((localMs - midnightOf(localMs)) * QUARTERS) / DAY_MS);
  const weekday = weekdayOf(localMs);
  const index = (weekday - 1) * QUARTERS + quarter;
  spreads[index] ??= makeSpread(weekday, ((quarter + 0.5) * 24) / QUARTERS);
  return spreads[index];
}

function makeSpread(weekday: number, hour: number): Float32Array {
  const narrow = blur(hour, 24, 24, NARROW_BLUR);
  const [own, other] = [1, OTHER_DAY].map((part) => narrow.map((each) => (each * part) / (1 + OTHER_DAY)));
  const spread = new Float32Array(SHAPE_BINS);
  spread.set(own as number[], weekday >= SATURDAY ? 24 : 0);
  spread.set(other as number[], weekday >= SATURDAY ? 0 : 24);
  spread.set(blur(hour, 24, 24, WIDE_BLUR), WIDE_HOURS);
  spread[WEEKDAYS + weekday - 1] = 1;
  spread.set(blur((weekday - 1) * 24 + hour, 7 * 24, SHAPE_BINS - WEEK_SPANS, SPAN_BLUR), WEEK_SPANS);
  return spread;
}

/** Shares 1 among the bins of a cycle, most to those near `hour`. */
function blur(hour: number, cycleHours: number, bins: number, width: number): number[] {
  const weights = Array.from({ length: bins }, (_, bin) => {
    const apart = Math.abs(((bin + 0.5) * cycleHours) / bins - hour);
    return (1 + (Math.min(apart, cycleHours - apart) / width) ** 2) ** -2;
  });
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}
