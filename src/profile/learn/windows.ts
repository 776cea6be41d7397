import { DAY_MS } from '../../util/clock.js';
import { EVERY_DAY, weekdayOf } from '../week.js';
import { daysOf, type EvidenceDecay } from './evidence-decay.js';
import { QUARTER_SECONDS, QUARTERS, type Sighting } from './sighting.js';

/** Hours of the week in which something keeps happening. */
export interface TimeWindow {
  readonly weekdays: readonly number[];
  readonly startSecond: number;
  readonly endSecond: number;
  readonly confidence: number;
  readonly sightings: readonly Sighting[];
}

/** Two days can be chance. */
export const MIN_DAYS = 3;
const PRIOR_HITS = 0.5;
const MIN_SHARE_OF_BEST_RATE = 0.4;
const MAX_WINDOWS = 4;
const PEAK_QUARTERS = 8;
const STEP_QUARTERS = 4;
/** A window takes in the next hour while that is at least this busy, relative to its peak. */
const MIN_SHARE_OF_PEAK = 0.3;
/** The share of the evidence at each end that a window leaves out as stragglers. */
const TRIMMED_SHARE = 0.04;

const wrap = (quarter: number): number => (quarter + 2 * QUARTERS) % QUARTERS;

/** Takes the busiest stretch of the day, then the busiest of what is left, and keeps those that recur. */
export function findWindows(sightings: readonly Sighting[], decay: EvidenceDecay): TimeWindow[] {
  const windows: TimeWindow[] = [];
  let left = sightings;
  for (let tries = 0; tries < 2 * MAX_WINDOWS && left.length >= MIN_DAYS; tries++) {
    const [from, to] = busiestStretch(dayCurve(left, decay));
    const isInside = ({ quarter }: Sighting): boolean => wrap(quarter - from) < to - from;
    const window = describe(left.filter(isInside), wrap(from), decay);
    if (window && windows.push(window) === MAX_WINDOWS) break;
    left = left.filter((sighting) => !isInside(sighting));
  }
  return windows.sort((a, b) => a.startSecond - b.startSecond);
}

/** Evidence for each quarter of an hour. Sightings come in order of time, and repeats in one count once. */
function dayCurve(sightings: readonly Sighting[], decay: EvidenceDecay): number[] {
  const curve = new Array<number>(QUARTERS).fill(0);
  let previous: Sighting | undefined;
  for (const sighting of sightings) {
    const { day, quarter } = sighting;
    if (previous?.day !== day || previous.quarter !== quarter) {
      curve[quarter] = (curve[quarter] ?? 0) + decay.weight(day);
    }
    previous = sighting;
  }
  return curve;
}

function busiestStretch(curve: readonly number[]): [from: number, to: number] {
  const mean = (start: number, length: number): number => {
    let sum = 0;
    for (let quarter = start; quarter < start + length; quarter++) sum += curve[wrap(quarter)] ?? 0;
    return sum / length;
  };
  let [from, peak] = [0, 0];
  for (let start = 0; start < QUARTERS; start++) {
    const busy = curve[start] ? mean(start, PEAK_QUARTERS) : 0;
    if (busy > peak) [from, peak] = [start, busy];
  }
  let to = from + PEAK_QUARTERS;
  while (to - from < QUARTERS && mean(to, STEP_QUARTERS) > MIN_SHARE_OF_PEAK * peak) to += STEP_QUARTERS;
  while (to - from < QUARTERS && mean(from - STEP_QUARTERS, STEP_QUARTERS) > MIN_SHARE_OF_PEAK * peak) {
    from -= STEP_QUARTERS;
  }
  // Something that goes on round the clock has no natural start but midnight.
  return to - from < QUARTERS ? [from, to] : [0, QUARTERS];
}

function describe(inside: readonly Sighting[], from: number, decay: EvidenceDecay): TimeWindow | undefined {
  if (inside.length < MIN_DAYS) return undefined;
  const curve = dayCurve(inside, decay);
  const total = curve.reduce((sum, weight) => sum + weight, 0);
  const quantile = (share: number): number => {
    let [quarter, sum] = [from, curve[from] ?? 0];
    while (sum < share * total) sum += curve[wrap(++quarter)] ?? 0;
    return quarter;
  };
  const [first, last] = [quantile(TRIMMED_SHARE), quantile(1 - TRIMMED_SHARE)];
  const start = wrap(first);
  const sightings = inside.filter(({ quarter }) => wrap(quarter - start) <= last - first);
  // After midnight, a sighting belongs to the evening on which its window began.
  const days = daysOf(sightings.map(({ day, quarter }) => ({ day: quarter < start ? day - 1 : day })));
  if (days.length < MIN_DAYS) return undefined;
  const weekdays = usualWeekdays(days, decay);
  const onThose = (day: number): boolean => weekdays.includes(weekdayOf(day * DAY_MS));
  const kept = days.filter(onThose);
  const confidence = decay.confidence(kept, decay.seenDays.filter(onThose));
  if (kept.length < MIN_DAYS || confidence === undefined) return undefined;
  const [startSecond, endSecond] = [start * QUARTER_SECONDS, wrap(last + 1) * QUARTER_SECONDS];
  return { weekdays, startSecond, endSecond, confidence, sightings };
}

/**
 * The weekdays whose rate is near the best. Each rate is smoothed towards the mean r of its kind of day, working
 * or weekend, so that Monday to Wednesday suggests Thursday until some Thursdays have said otherwise:
 *
 *     rate = (hits + PRIOR_HITS) / (chances + PRIOR_HITS / r)
 */
function usualWeekdays(days: readonly number[], decay: EvidenceDecay): number[] {
  const last = days.at(-1) ?? 0;
  const first = Math.max(days[0] ?? 0, last - 365);
  const tallies = EVERY_DAY.map(() => ({ hits: 0, chances: 0 }));
  const seen = new Set(days);
  const ageing = decay.weight(decay.today - 1);
  for (let day = last, weight = 1; day >= first; day--, weight *= ageing) {
    const tally = tallies[weekdayOf(day * DAY_MS) - 1] as (typeof tallies)[number];
    tally.chances += weight;
    if (seen.has(day)) tally.hits += weight;
  }
  const rates = [tallies.slice(0, 5), tallies.slice(5)].flatMap((kind) => {
    const hits = kind.reduce((sum, tally) => sum + tally.hits, 0);
    const rate = hits && hits / kind.reduce((sum, tally) => sum + tally.chances, 0);
    // A rare habit needs more weeks to rule a day out than a daily one.
    const priorChances = PRIOR_HITS / (rate || 1);
    return kind.map((tally) => (tally.hits + priorChances * rate) / (tally.chances + priorChances));
  });
  const best = Math.max(...rates);
  return EVERY_DAY.filter((_, index) => (rates[index] ?? 0) >= MIN_SHARE_OF_BEST_RATE * best);
}
