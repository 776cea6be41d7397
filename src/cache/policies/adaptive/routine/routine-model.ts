import { zoneNamed } from '../../../../profile/zone.js';
import { HOUR_MS } from '../../../../util/clock.js';
import type { PolicyContext } from '../../../policy.js';
import { type DemandForecast, EDGES_MS, PERIODS } from '../demand-forecast.js';
import { type Habit, type HabitTable, MAX_HABITS } from '../habit.js';
import { Trust } from '../trust.js';
import { ArrivalRateModel, type Moment } from './arrival-rate-model.js';
import { ChoiceModel } from './choice-model.js';
import { exp } from './fast-math.js';
import { Signals } from './signals.js';
import { timeBinsOf } from './week.js';

/** The next request counts in full. The n-th after it counts LATER_WEIGHT · e^(−n / HORIZON_REQUESTS). */
const LATER_WEIGHT = 0.15;
const HORIZON_REQUESTS = 8;
/** All that lies beyond the coming day counts as this many requests. */
const FAR_REQUESTS = 3;
/** Once the chance that the owner is still idle is below this, three periods share one prediction, to save time. */
const NEGLIGIBLE = 0.15;
/** How far each request moves the running share of those that are for a remembered query. */
const SMOOTHING = 0.03;
/** Stands in for the chance of a query that was never made before. */
const NEW_QUERY_CHANCE = 0.02;
const FIRST_LOG_ODDS = 2;

const odds = new Float32Array(MAX_HABITS);

/**
 * Predicts from the owner's habits: when they will ask, times what they will then choose. An owner with no routine
 * is predicted better by plain counts. Those give a steady ranking, in which no prefetch gains, so none is made.
 */
export class RoutineModel {
  readonly arrivals = new ArrivalRateModel();
  readonly signals: Signals;
  /** In the choice model, as against plain counts. */
  readonly trust = new Trust(FIRST_LOG_ODDS);
  private readonly choice: ChoiceModel;
  private previous: Habit | undefined;
  private rememberedShare = 0.7;
  private pastFilled = false;

  constructor(
    private readonly context: PolicyContext,
    private readonly table: HabitTable,
  ) {
    this.signals = new Signals(table);
    this.choice = new ChoiceModel(this.signals.values, context.settings);
  }

  habitsChanged(): void {
    this.pastFilled = false;
  }

  /** Learns from a request before it is recorded, and returns the chance that it had been given. */
  learn(habit: Habit | undefined, now: number): number {
    const isRemembered = habit !== undefined && habit.count > 0;
    this.rememberedShare += (Number(isRemembered) - this.rememberedShare) * SMOOTHING;
    if (!isRemembered) return NEW_QUERY_CHANCE;
    const byChoice = this.choice.learn(this.table.habits.length, this.describe(now).inSession, habit.index);
    const byCount = this.signals.shares[habit.index] as number;
    const { weight } = this.trust;
    if (this.context.settings.learning !== 0) this.trust.observe(byChoice, byCount);
    return this.rememberedShare * (weight * byChoice + (1 - weight) * byCount);
  }

  record(habit: Habit, now: number): void {
    const offsetMs = this.offsetMs(now);
    const bins = timeBinsOf(now + offsetMs);
    const { previous, arrivals } = this;
    if (previous && previous.index >= 0)
      previous.followedBy(habit, arrivals.momentAt(now, offsetMs).inSession);
    habit.asked(now, ++this.table.turn, bins);
    arrivals.asked(now, offsetMs, bins);
    this.previous = habit;
    this.pastFilled = false;
  }

  /** Fills in every signal for a request made at `now`. */
  describe(now: number): Moment {
    const moment = this.arrivals.momentAt(now, this.offsetMs(now));
    this.fillPast(now);
    this.signals.fillMoment(moment);
    return moment;
  }

  predict(forecast: DemandForecast): void {
    const { choice, arrivals } = this;
    const now = forecast.madeAt;
    const habits = this.table.habits.length;
    const offsetMs = this.offsetMs(now);
    this.fillPast(now);
    choice.sumPast(habits);
    let stillIdle = 1;
    let discount = 1;
    let totalOdds = 0;
    for (let period = 0; period < PERIODS - 1; period++) {
      const hours = ((EDGES_MS[period + 1] as number) - (EDGES_MS[period] as number)) / HOUR_MS;
      const moment = arrivals.momentAt(now + (EDGES_MS[period] as number) + (hours * HOUR_MS) / 2, offsetMs);
      // The chance that the next request falls in this period, and how many later ones do.
      const next = stillIdle * (1 - exp(-arrivals.nextRate(moment) * hours));
      const later = (1 - stillIdle + next / 2) * arrivals.laterRate(moment) * hours;
      const spent = discount * (1 - exp(-later / HORIZON_REQUESTS));
      if (stillIdle >= NEGLIGIBLE || period % 3 === 0) {
        this.signals.fillMoment(moment);
        totalOdds = choice.oddsAt(habits, moment.inSession, odds, 0);
      }
      this.share(forecast, period, next + LATER_WEIGHT * HORIZON_REQUESTS * spent, totalOdds);
      stillIdle -= next;
      discount -= spent;
    }
    this.share(forecast, PERIODS - 1, stillIdle + FAR_REQUESTS * discount, choice.oddsAhead(habits, odds, 0));
  }

  /** Shares a period's requests among the habits. */
  private share({ requests }: DemandForecast, period: number, count: number, totalOdds: number): void {
    const { shares } = this.signals;
    const { weight } = this.trust;
    const perOdds = (count * this.rememberedShare * weight) / totalOdds;
    const perShare = count * this.rememberedShare * (1 - weight);
    for (let index = this.table.habits.length - 1; index >= 0; index--)
      requests[period * MAX_HABITS + index] =
        perOdds * (odds[index] as number) + perShare * (shares[index] as number);
  }

  private fillPast(now: number): void {
    if (!this.pastFilled) this.signals.fillPast(this.previous, this.previous ? this.arrivals.lastAt : now);
    this.pastFilled = true;
  }

  private offsetMs(at: number): number {
    return zoneNamed(this.context.zone).offsetMs(at);
  }
}
