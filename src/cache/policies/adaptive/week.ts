import { midnightOf } from '../../../profile/wall-time.js';
import { weekdayOf } from '../../../profile/week.js';
import { zoneNamed } from '../../../profile/zone.js';
import { HOUR_MS } from '../../../util/clock.js';

export const WEEK_HOURS = 168;
const HOURS = [...Array(24).keys()];
const DAYS = [...Array(7).keys()];

/** A request is spread over the hours around it by the kernel 1 / (1 + (hours apart / WIDTH)^1.5). */
const WIDTH = 0.8;
/** It also counts this much on other days of its kind, working day or weekend, and on those of the other kind. */
const LIKE_DAY = 0.55;
const UNLIKE_DAY = 0.2;
const SATURDAY = 5;

/** In hours since Monday began. */
export function hourOfWeek(at: number, zone: string): number {
  const localMs = at + zoneNamed(zone).offsetMs(at);
  return (weekdayOf(localMs) - 1) * 24 + (localMs - midnightOf(localMs)) / HOUR_MS;
}

/** Fades a histogram of the week's hours, and adds one request to it. Each request adds 1 to its mean. */
export function addRequest(histogram: Float32Array, decay: number, hour: number): void {
  const today = Math.floor(hour / 24);
  const hours = HOURS.map((bin) => {
    const apart = Math.abs(bin + 0.5 - (hour % 24));
    const widths = Math.min(apart, 24 - apart) / WIDTH;
    return 1 / (1 + widths * Math.sqrt(widths));
  });
  const days = DAYS.map((day): number =>
    day === today ? 1 : day >= SATURDAY === today >= SATURDAY ? LIKE_DAY : UNLIKE_DAY,
  );
  const scale = WEEK_HOURS / (hours.reduce((a, b) => a + b) * days.reduce((a, b) => a + b));
  for (let bin = 0; bin < WEEK_HOURS; bin++) {
    const part = scale * (days[(bin / 24) | 0] as number) * (hours[bin % 24] as number);
    histogram[bin] = (histogram[bin] as number) * decay + part;
  }
}
