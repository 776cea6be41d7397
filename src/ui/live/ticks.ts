import { timeWriter } from '../../api/live/wording.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../util/clock.js';

const STEPS_MS = [
  ...[1, 5, 15, 30].map((minutes) => minutes * MINUTE_MS),
  ...[1, 2, 3, 4, 6, 12].map((hours) => hours * HOUR_MS),
];

/** Up to `most` round times of a zone's clock, from `start` to before `end`. */
export function ticksOf(start: number, end: number, most: number, zone: string): number[] {
  const leastMs = (end - start) / most;
  const stepMs = STEPS_MS.find((each) => each >= leastMs) ?? Math.ceil(leastMs / DAY_MS) * DAY_MS;
  const [hours = 0, minutes = 0] = timeWriter(zone)(start).split(':').map(Number);
  const midnight = start - (start % MINUTE_MS) - hours * HOUR_MS - minutes * MINUTE_MS;
  const ticks: number[] = [];
  for (let at = midnight + Math.ceil((start - midnight) / stepMs) * stepMs; at < end; at += stepMs)
    ticks.push(at);
  return ticks;
}
