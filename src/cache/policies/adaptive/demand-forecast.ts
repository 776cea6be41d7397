import { DAY_MS, HOUR_MS } from '../../../util/clock.js';
import { MAX_HABITS } from './habit.js';

/** The edges of the periods into which the time ahead is cut. The last period is the rest of the week. */
export const EDGES_MS = Float64Array.of(
  ...[0, 0.25, 1, 2, 4, 6, 8, 10, 12, 15, 18, 21, 24].map((hours) => hours * HOUR_MS),
  7 * DAY_MS,
);
export const PERIODS = EDGES_MS.length - 1;

/**
 * The requests to expect for each habit over the time ahead. Later requests are discounted, since the cache can
 * change before they come.
 */
export class DemandForecast {
  madeAt = -Infinity;
  /** At `period * MAX_HABITS + habit.index`. */
  readonly requests = new Float32Array(PERIODS * MAX_HABITS);

  /** For the habit at `index`, between two times. */
  between(index: number, from: number, to: number): number {
    const first = from - this.madeAt;
    const last = to - this.madeAt;
    let sum = 0;
    for (let period = 0; period < PERIODS; period++) {
      const start = EDGES_MS[period] as number;
      const end = EDGES_MS[period + 1] as number;
      if (start >= last) break;
      if (end <= first) continue;
      const overlap = (Math.min(end, last) - Math.max(start, first)) / (end - start);
      sum += overlap * (this.requests[period * MAX_HABITS + index] as number);
    }
    return Math.max(sum, 0);
  }
}
