import { DAY_MS, HOUR_MS } from '../../../util/clock.js';
import { MAX_HABITS } from './signals.js';

/** The edges of the stretches into which the time ahead is cut. The last stretch is the week after the coming day. */
export const EDGES_MS = Float64Array.of(
  ...[0, 0.25, 1, 2, 4, 6, 8, 10, 12, 15, 18, 21, 24].map((hours) => hours * HOUR_MS),
  7 * DAY_MS,
);
export const STRETCHES = EDGES_MS.length - 1;

/** The requests to expect for each habit over the time ahead. */
export class DemandForecast {
  madeAt = -Infinity;
  /** Rises each time that it is made anew. */
  edition = 0;
  /** For each stretch, `MAX_HABITS` apart: each habit's odds. */
  readonly odds = new Float32Array(STRETCHES * MAX_HABITS);
  /** For each stretch: the requests a millisecond that odds of 1 stand for. */
  readonly rates = new Float64Array(STRETCHES);

  /** Expected requests for the habit at `index` between two times, each times `cost` plus its stretch's extra. */
  expected(index: number, from: number, to: number, cost: number, extraCosts: Float64Array): number {
    const { odds, rates } = this;
    const first = from - this.madeAt;
    const last = to - this.madeAt;
    let sum = 0;
    for (let step = 0; step < STRETCHES; step++) {
      const start = EDGES_MS[step] as number;
      const end = EDGES_MS[step + 1] as number;
      if (start >= last) break;
      if (end <= first) continue;
      const ms = Math.min(end, last) - Math.max(start, first);
      const rate = (rates[step] as number) * (odds[step * MAX_HABITS + index] as number);
      sum += ms * rate * (cost + (extraCosts[step] as number));
    }
    return Math.max(sum, 0);
  }
}
