import type { Point } from '../../../model/place.js';
import { HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import type { PolicyContext } from '../../policy.js';
import { ChoiceModel } from './choice-model.js';
import { type DemandForecast, EDGES_MS, PERIODS } from './demand-forecast.js';
import { type Habit, type HabitTable, MAX_HABITS } from './habit.js';
import { type Moment, shares } from './signals.js';
import { Trust } from './trust.js';
import { hourOfWeek } from './week.js';

/** The next request counts in full. The n-th after it counts LATER_WEIGHT · e^(−n / HORIZON_REQUESTS). */
const LATER_WEIGHT = 0.5;
const HORIZON_REQUESTS = 4;
/** All that lies beyond the coming day counts as this many requests: fewer if a prefetch can bring an answer back. */
const FAR_REQUESTS = 4;
const FAR_REQUESTS_WITH_PREFETCH = 2;
/** The share of requests that are for a remembered query, and the chance that stands in for that of a new one. */
const REMEMBERED_SHARE = 0.7;
const NEW_QUERY_CHANCE = 0.02;
const FIRST_LOG_ODDS = 2;
/**
 * Requests come in bursts, so the wait for the next is Weibull: it lasts h hours with the chance e^(−pace · h^SHAPE).
 * The pace is the owner's requests over their sum of h^SHAPE. Both start from a few requests at about one a day.
 */
const SHAPE = 0.45;
const FIRST_REQUESTS = 3;
const FIRST_PACE = 0.4;
const PACE_DECAY = 0.98;
/** The requests an hour that follow the next one, at a pace of 1. */
const LATER_RATE = 0.2;
/** A request after this long counts half as part of the last session, and half as the start of a new one. */
const SESSION_MS = 2 * HOUR_MS;

/**
 * Predicts from the owner's habits: when they will ask, times what they will then choose. An owner with no routine
 * is predicted better by plain counts. Those give a steady ranking, in which no prefetch gains, so none is made.
 */
export class RoutineModel {
  /** In the choice model, as against plain counts. */
  readonly trust = new Trust(FIRST_LOG_ODDS);
  lastAt = -Infinity;
  private readonly choice: ChoiceModel;
  private here: Point | undefined;
  private requests = FIRST_REQUESTS;
  private waited = FIRST_REQUESTS / FIRST_PACE;

  constructor(
    private readonly context: PolicyContext,
    private readonly table: HabitTable,
  ) {
    this.choice = new ChoiceModel(table, context.settings);
  }

  /** Learns from a request before it is recorded, and returns the chance that it had been given. */
  learn(habit: Habit | undefined, now: number): number {
    if (!habit?.requests) return NEW_QUERY_CHANCE;
    this.choice.describe(now, this.here);
    const byCount = shares[habit.index] as number;
    const byChoice = this.choice.learn(habit, this.momentAt(now));
    const { weight } = this.trust;
    if (this.context.settings.learning !== 0) this.trust.observe(byChoice, byCount);
    return REMEMBERED_SHARE * (weight * byChoice + (1 - weight) * byCount);
  }

  record(habit: Habit, now: number): void {
    const { table } = this;
    const { hourOfWeek, inSession } = this.momentAt(now);
    if (table.previous) {
      this.requests = this.requests * PACE_DECAY + 1;
      this.waited = this.waited * PACE_DECAY + this.waitUntil(now);
      if (table.find(table.previous.query.key) === table.previous)
        table.previous.followedBy(habit, inSession);
    }
    habit.asked(now, ++table.turn, hourOfWeek, inSession);
    habit.place ??= this.context.motion?.at;
    this.here = habit.place;
    table.previous = habit;
    this.lastAt = now;
  }

  /** A position that comes right after a request tells where it was made. */
  moved(to: Point, now: number): void {
    const { previous } = this.table;
    this.here = to;
    if (previous && now - this.lastAt < MINUTE_MS) previous.place = to;
  }

  predict(forecast: DemandForecast, canPrefetch: boolean): void {
    const now = forecast.madeAt;
    this.choice.describe(now, this.here);
    let stillIdle = 1;
    let discount = 1;
    for (let period = 0; period < PERIODS - 1; period++) {
      const [from, to] = [now + (EDGES_MS[period] as number), now + (EDGES_MS[period + 1] as number)];
      const moment = this.momentAt((from + to) / 2);
      const pace = (this.requests / this.waited) * this.activityAt(moment);
      // The chance that the next request falls in this period, and how many later ones do.
      const next = stillIdle * (1 - Math.exp(pace * (this.waitUntil(from) - this.waitUntil(to))));
      const later = ((1 - stillIdle + next / 2) * pace * LATER_RATE * (to - from)) / HOUR_MS;
      const spent = discount * (1 - Math.exp(-later / HORIZON_REQUESTS));
      this.share(forecast, period, next + LATER_WEIGHT * HORIZON_REQUESTS * spent, moment);
      stillIdle -= next;
      discount -= spent;
    }
    const farRequests = canPrefetch ? FAR_REQUESTS_WITH_PREFETCH : FAR_REQUESTS;
    this.share(forecast, PERIODS - 1, stillIdle + farRequests * discount);
  }

  momentAt(at: number): Moment {
    const inSession = 1 / (1 + Math.max(0, at - this.lastAt) / SESSION_MS);
    return { at, inSession, hourOfWeek: hourOfWeek(at, this.context.zone) };
  }

  /** Shares a period's requests among the habits. */
  private share({ requests }: DemandForecast, period: number, count: number, moment?: Moment): void {
    const chances = this.choice.chancesAt(moment);
    const byChoice = count * REMEMBERED_SHARE * this.trust.weight;
    const byCount = count * REMEMBERED_SHARE - byChoice;
    for (let index = this.table.habits.length - 1; index >= 0; index--)
      requests[period * MAX_HABITS + index] =
        byChoice * (chances[index] as number) + byCount * (shares[index] as number);
  }

  /** How busy this hour of the week is against the average one. */
  private activityAt({ hourOfWeek }: Moment): number {
    let [then, always] = [FIRST_REQUESTS, FIRST_REQUESTS];
    for (const { hours, count } of this.table.habits) {
      then += hours[hourOfWeek | 0] as number;
      always += count;
    }
    return this.context.settings.time === 0 ? 1 : then / always;
  }

  /** h^SHAPE. Before the first request there is no wait to measure, and the forecast is all far off. */
  private waitUntil(at: number): number {
    return this.table.previous ? (Math.max(0, at - this.lastAt) / HOUR_MS) ** SHAPE : 0;
  }
}
