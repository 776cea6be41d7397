import type { Query } from '../../../model/query.js';
import { HOUR_MS } from '../../../util/clock.js';
import type { AgendaSlot, PolicyContext } from '../../policy.js';
import { type DemandForecast, EDGES_MS, PERIODS } from './demand-forecast.js';
import { type HabitTable, MAX_HABITS } from './habit.js';
import { Trust } from './trust.js';

/** A written profile starts out believed, at about 7 to 1. */
const FIRST_LOG_ODDS = 2;
/** Even in a slot, this share of requests is taken to have nothing to do with it. */
const STRAY_SHARE = 0.25;
/** Before any have been counted: the requests an hour in a slot, and how many hours of evidence that guess is worth. */
const PRIOR_RATE = 4;
const PRIOR_HOURS = 0.5;
/** What each request leaves of the evidence on the rate. */
const RATE_DECAY = 0.98;
/**
 * The n-th request from now counts 1 / (1 + n / H)², which sums to H. With prefetching H is small, since what a
 * later slot needs can be fetched back in time. Without, it has to be kept, and H grows with the number of entries.
 */
const MIN_HORIZON_REQUESTS = 5;
const HORIZON_PER_ENTRY = 3;

/**
 * Predicts from the written profile, which is all that there is to go by on the first day: in a slot, the owner asks
 * at a steady rate for what belongs to its activity.
 */
export class ScheduleModel {
  private readonly trust = new Trust(FIRST_LOG_ODDS);
  private requests = 0;
  private hours = 0;
  private lastAt = -Infinity;

  constructor(private readonly context: PolicyContext) {}

  /** How far the owner has been keeping to the profile, from 0 to 1. */
  get weight(): number {
    return this.context.agenda.length > 0 && this.context.settings.profile !== 0 ? this.trust.weight : 0;
  }

  /** `routineChance` is what the owner's habits alone made of this request. */
  asked(query: Query, now: number, routineChance: number): void {
    const { context } = this;
    const running = context.agenda.filter(({ start, end }) => start <= now && now < end);
    if (running.length === 0) return;
    const since = Math.max(this.lastAt, Math.min(...running.map(({ start }) => start)));
    this.hours = this.hours * RATE_DECAY + Math.max(0, now - since) / HOUR_MS;
    this.requests = this.requests * RATE_DECAY + 1;
    this.lastAt = now;
    if (context.settings.learning === 0) return;
    const chance = running.reduce((sum, slot) => sum + slot.shareOf(query, true), 0) / running.length;
    this.trust.observe((1 - STRAY_SHARE) * chance + STRAY_SHARE * routineChance, routineChance);
  }

  /** Blends its own prediction into a forecast that was made from habits, as far as it is trusted. */
  blendInto(forecast: DemandForecast, { habits, cached }: HabitTable, canPrefetch: boolean): void {
    const { weight } = this;
    if (weight === 0) return;
    const { requests, madeAt } = forecast;
    const { agenda } = this.context;
    const share = weight * (1 - STRAY_SHARE);
    for (let cell = 0; cell < requests.length; cell++) (requests[cell] as number) *= 1 - share;
    const bySlot = this.requestsBySlot(
      agenda,
      madeAt,
      Math.max(MIN_HORIZON_REQUESTS, canPrefetch ? 0 : HORIZON_PER_ENTRY * cached),
    );
    for (const [index, slot] of agenda.entries()) {
      for (const habit of habits) {
        const chance = share * slot.shareOf(habit.query, false);
        for (let period = 0; chance > 0 && period < PERIODS; period++)
          (requests[period * MAX_HABITS + habit.index] as number) +=
            chance * (bySlot[index * PERIODS + period] as number);
      }
    }
  }

  /** The discounted requests at `slot * PERIODS + period`. Slots that overlap share the requests of that time. */
  private requestsBySlot(agenda: readonly AgendaSlot[], now: number, horizon: number): Float32Array {
    const perMs = (this.requests + PRIOR_RATE * PRIOR_HOURS) / (this.hours + PRIOR_HOURS) / HOUR_MS;
    const remaining = (before: number): number => horizon / (1 + before / horizon);
    const bySlot = new Float32Array(agenda.length * PERIODS);
    let before = 0;
    for (let period = 0; period < PERIODS; period++) {
      const from = now + (EDGES_MS[period] as number);
      const to = now + (EDGES_MS[period + 1] as number);
      const overlaps = agenda.map(({ start, end }) => Math.max(0, Math.min(end, to) - Math.max(start, from)));
      const overlapMs = overlaps.reduce((sum, ms) => sum + ms);
      if (overlapMs === 0) continue;
      const after = before + perMs * Math.min(overlapMs, to - from);
      const discounted = remaining(before) - remaining(after);
      for (const [index, ms] of overlaps.entries())
        bySlot[index * PERIODS + period] = (discounted * ms) / overlapMs;
      before = after;
    }
    return bySlot;
  }
}
