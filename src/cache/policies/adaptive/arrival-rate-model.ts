import { weekdayOf } from '../../../profile/week.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import { exp } from './fast-math.js';
import { dayStartOf, HOUR_BINS, hourBinOf, SHAPE_BINS, WEEK_SPANS, WEEKDAYS, WIDE_HOURS } from './week.js';

/** Idle times are grouped by octaves, from a quarter of an hour up. */
const GROUPS = 12;
const FIRST_GROUP_MS = 15 * MINUTE_MS;
/** Requests an hour after each idle time, before anything is known of the owner. */
const PRIOR_RATES = [0.6, 0.2, 0.12, 0.08, 0.05, 0.04, 0.04, 0.025, 0.015, 0.009, 0.005, 0.002];
/** What each request leaves of the evidence: on all waits, on the waits after one query, and on the hours. */
const KEEP = 0.985;
const OWN_KEEP = 0.95;
const SHAPE_KEEP = 0.99;
/** How many requests' worth the priors of the same three have. */
const PRIOR = 3;
const OWN_PRIOR = 1.5;
const SHAPE_PRIOR = 4;
/** A busy few days raise the rate, by this power of how busy they were. */
const BUSY_MS = 3 * DAY_MS;
const BUSY_POWER = 0.3;
/** A request after this long is half a sequel to the last, and half a fresh start. */
const SOON_MS = 3 * HOUR_MS;

/** After one query, for each group of idle times: how many requests came, then how many hours passed. */
export type Waits = number[];

/** A time at which a request may come: its bins in a shape, and the owner's share of requests in each. */
export interface Moment {
  readonly at: number;
  /** From 1 for a request right after the last, to 0 for one after a long pause. */
  readonly soon: number;
  readonly dayStart: number;
  readonly hourBin: number;
  readonly hourShare: number;
  readonly wideBin: number;
  readonly wideShare: number;
  readonly weekdayBin: number;
  readonly spanBin: number;
  readonly spanShare: number;
}

function groupOf(idleMs: number): number {
  return Math.min(GROUPS - 1, 32 - Math.clz32(Math.min(1 << GROUPS, idleMs / FIRST_GROUP_MS)));
}

/** Learns when the owner asks: how the rate falls as they stay idle, and how it follows the hours of the day. */
export class ArrivalRateModel {
  lastAt = -Infinity;
  private readonly asks = new Float64Array(GROUPS);
  private readonly waitedHours = new Float64Array(GROUPS);
  private readonly shape = new Float64Array(SHAPE_BINS);
  private shapeTotal = 0;
  /** Requests in the day before the last one, and the usual number of those. */
  private today = 1;
  private usualToday = 1;
  /** The same over a few days. */
  private lately = 0;
  private usualLately = 1;
  private busy = 0;
  /** The owner's rate against the prior's. */
  private pace = 1;

  asked(at: number, offsetMs: number, spread: Float32Array, after: Waits | undefined): void {
    const { shape } = this;
    const idleMs = Math.max(0, at - this.lastAt);
    if (idleMs !== Infinity) this.learnWait(idleMs, offsetMs, after ?? []);
    for (let bin = 0; bin < SHAPE_BINS; bin++) {
      shape[bin] = (shape[bin] as number) * SHAPE_KEEP + (spread[bin] as number);
    }
    this.shapeTotal = this.shapeTotal * SHAPE_KEEP + 1;
    this.today = this.today * exp(-idleMs / DAY_MS) + 1;
    this.usualToday += (this.today - this.usualToday) * 0.1;
    this.lately = this.lately * exp(-idleMs / BUSY_MS) + 1;
    this.usualLately += (this.lately - this.usualLately) * 0.03;
    this.busy = (this.lately / this.usualLately) ** BUSY_POWER;
    this.lastAt = at;
  }

  momentAt(at: number, offsetMs: number): Moment {
    const hourBin = hourBinOf(at + offsetMs);
    const hour = hourBin % 24;
    const day = weekdayOf(at + offsetMs) - 1;
    const spanBin = WEEK_SPANS + day * 8 + ((hour / 3) | 0);
    return {
      at,
      soon: 1 / (1 + Math.max(0, at - this.lastAt) / SOON_MS),
      dayStart: dayStartOf(at + offsetMs) - offsetMs,
      hourBin,
      hourShare: this.share(hourBin, HOUR_BINS),
      wideBin: WIDE_HOURS + hour,
      wideShare: this.share(WIDE_HOURS + hour, 24),
      weekdayBin: WEEKDAYS + day,
      spanBin,
      spanShare: this.share(spanBin, SHAPE_BINS - WEEK_SPANS),
    };
  }

  /** Requests an hour at a moment, if there has been none since the last. */
  firstRate({ at, hourBin }: Moment, after: Waits | undefined): number {
    const group = groupOf(Math.max(0, at - this.lastAt));
    const prior = (PRIOR_RATES[group] as number) * this.pace;
    const rate =
      ((this.asks[group] as number) + PRIOR) / ((this.waitedHours[group] as number) + PRIOR / prior);
    const known = after !== undefined && 2 * group < after.length;
    const own = known
      ? ((after[2 * group] as number) + OWN_PRIOR) / ((after[2 * group + 1] as number) + OWN_PRIOR / rate)
      : rate;
    return own * this.busyness(hourBin) * this.busy;
  }

  /** Requests an hour once the owner has started asking. */
  laterRate({ hourBin }: Moment): number {
    return (Math.max(0.3, this.usualToday - 1) / 24) * this.busyness(hourBin);
  }

  private share(bin: number, bins: number): number {
    return ((this.shape[bin] as number) + SHAPE_PRIOR / bins) / (this.shapeTotal + SHAPE_PRIOR);
  }

  /** How busy an hour is against the average one. */
  private busyness(bin: number): number {
    // A working day's bin stands for five days a week and a weekend's for two, but each lends to the other.
    return this.share(bin, HOUR_BINS) * HOUR_BINS * (bin < 24 ? 0.8 : 1.33);
  }

  private learnWait(idleMs: number, offsetMs: number, after: Waits): void {
    const ended = groupOf(idleMs);
    let asks = 2;
    let expected = 2;
    for (let group = 0, from = 0; group < GROUPS; group++) {
      const to = Math.min(idleMs, FIRST_GROUP_MS * (1 << group));
      const asked = group === ended ? 1 : 0;
      let waited = from >= 32 * HOUR_MS ? (to - from) / HOUR_MS : 0;
      for (let at = from; at < to && at < 32 * HOUR_MS; at += HOUR_MS) {
        waited += Math.min(1, (to - at) / HOUR_MS) * this.busyness(hourBinOf(this.lastAt + at + offsetMs));
      }
      if (group <= ended) {
        if (after.length === 2 * group) after.push(0, 0);
        after[2 * group] = (after[2 * group] as number) * OWN_KEEP + asked;
        after[2 * group + 1] = (after[2 * group + 1] as number) * OWN_KEEP + waited;
      }
      this.waitedHours[group] = (this.waitedHours[group] as number) * KEEP + waited;
      this.asks[group] = (this.asks[group] as number) * KEEP + asked;
      asks += this.asks[group] as number;
      expected += (this.waitedHours[group] as number) * (PRIOR_RATES[group] as number);
      from = to;
    }
    this.pace = asks / expected;
  }
}
