import { weekdayOf } from '../../../../profile/week.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../../util/clock.js';
import { exp } from './fast-math.js';
import { FIRST_DAY_PART_BIN, FIRST_WEEKDAY_BIN, HOUR_BINS, hourBinOf, TIME_BINS } from './week.js';

/** Requests an hour in each group of idle times, before anything is known of the owner. */
const PRIOR_RATES = [0.6, 0.2, 0.12, 0.08, 0.05, 0.04, 0.04, 0.025, 0.015, 0.009, 0.005, 0.002];
/** The first group holds the idle times up to this, and each next group twice as long ones. */
const FIRST_GROUP_MS = 15 * MINUTE_MS;
const GROUPS = PRIOR_RATES.length;
/** How many requests the priors are worth: that of each rate, and that all hours are alike. */
const RATE_PRIOR = 3;
const TIME_PRIOR = 4;
/** What each request leaves of the evidence on the rates, and on the hours. */
const RATE_DECAY = 0.985;
const TIME_DECAY = 0.99;
/** A wait that is longer than this spans all hours of the day, so they need not be told apart. */
const LONG_WAIT_MS = 32 * HOUR_MS;
/** A request after this long counts half as part of the last session, and half as the start of a new one. */
const SESSION_MS = 3 * HOUR_MS;

/** A time at which a request may come: its time bins, and the share of the owner's requests in each. */
export interface Moment {
  readonly at: number;
  /** From 1 for a request right after the last, to 0 for one after a long pause. */
  readonly inSession: number;
  readonly hourBin: number;
  readonly hourShare: number;
  readonly dayPartBin: number;
  readonly dayPartShare: number;
  readonly weekdayBin: number;
}

function groupOf(idleMs: number): number {
  return Math.min(GROUPS - 1, 32 - Math.clz32(Math.min(1 << GROUPS, idleMs / FIRST_GROUP_MS)));
}

/**
 * Learns when the owner asks, as a piecewise-constant hazard: rate = h(idle time) · activity(hour of the week). Each
 * step of h is its requests over the hours spent waiting in it, drawn toward a prior.
 */
export class ArrivalRateModel {
  lastAt = -Infinity;
  private readonly requests = new Float64Array(GROUPS);
  private readonly waitedHours = new Float64Array(GROUPS);
  private readonly times = new Float64Array(TIME_BINS);
  private timesTotal = 0;
  /** The requests of the last day or so, and the running mean of that count. */
  private today = 1;
  private perDay = 1;
  /** The owner's rate over the prior's. */
  private pace = 1;

  asked(at: number, offsetMs: number, bins: Float32Array): void {
    const { times } = this;
    const idleMs = Math.max(0, at - this.lastAt);
    if (idleMs !== Infinity) this.learnWait(idleMs, offsetMs);
    for (let bin = 0; bin < TIME_BINS; bin++)
      times[bin] = (times[bin] as number) * TIME_DECAY + (bins[bin] as number);
    this.timesTotal = this.timesTotal * TIME_DECAY + 1;
    this.today = this.today * exp(-idleMs / DAY_MS) + 1;
    this.perDay += (this.today - this.perDay) * 0.1;
    this.lastAt = at;
  }

  momentAt(at: number, offsetMs: number): Moment {
    const hourBin = hourBinOf(at + offsetMs);
    const dayPartBin = FIRST_DAY_PART_BIN + (hourBin % 24);
    return {
      at,
      inSession: 1 / (1 + Math.max(0, at - this.lastAt) / SESSION_MS),
      hourBin,
      hourShare: this.share(hourBin, HOUR_BINS),
      dayPartBin,
      dayPartShare: this.share(dayPartBin, 24),
      weekdayBin: FIRST_WEEKDAY_BIN + weekdayOf(at + offsetMs) - 1,
    };
  }

  /** Requests an hour at a moment, if there has been none since the last. */
  nextRate({ at, hourBin }: Moment): number {
    const group = groupOf(Math.max(0, at - this.lastAt));
    const priorHours = RATE_PRIOR / ((PRIOR_RATES[group] as number) * this.pace);
    const rate =
      ((this.requests[group] as number) + RATE_PRIOR) / ((this.waitedHours[group] as number) + priorHours);
    return rate * this.activity(hourBin);
  }

  /** Requests an hour once the owner has started asking. */
  laterRate({ hourBin }: Moment): number {
    return (Math.max(0.3, this.perDay - 1) / 24) * this.activity(hourBin);
  }

  private share(bin: number, bins: number): number {
    return ((this.times[bin] as number) + TIME_PRIOR / bins) / (this.timesTotal + TIME_PRIOR);
  }

  /** How busy an hour is against the average one. */
  private activity(hourBin: number): number {
    // A working day's bin gathers five days a week and a weekend's two, less what each lends to the other.
    return this.share(hourBin, HOUR_BINS) * HOUR_BINS * (hourBin < 24 ? 0.8 : 1.33);
  }

  /** A wait passes through each group up to the one in which it ends. Hours count by how busy they usually are. */
  private learnWait(idleMs: number, offsetMs: number): void {
    const endedIn = groupOf(idleMs);
    let seen = 2;
    let expected = 2;
    for (let group = 0, from = 0; group < GROUPS; group++) {
      const to = Math.min(idleMs, FIRST_GROUP_MS * (1 << group));
      let hours = from >= LONG_WAIT_MS ? (to - from) / HOUR_MS : 0;
      for (let at = from; at < to && at < LONG_WAIT_MS; at += HOUR_MS)
        hours += Math.min(1, (to - at) / HOUR_MS) * this.activity(hourBinOf(this.lastAt + at + offsetMs));
      this.waitedHours[group] = (this.waitedHours[group] as number) * RATE_DECAY + hours;
      this.requests[group] = (this.requests[group] as number) * RATE_DECAY + Number(group === endedIn);
      seen += this.requests[group] as number;
      expected += (this.waitedHours[group] as number) * (PRIOR_RATES[group] as number);
      from = to;
    }
    this.pace = seen / expected;
  }
}
