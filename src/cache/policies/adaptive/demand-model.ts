import type { Point } from '../../../model/place.js';
import type { Query } from '../../../model/query.js';
import { MINUTE_MS } from '../../../util/clock.js';
import type { AgendaSlot, PolicyContext } from '../../policy.js';
import { DemandForecast } from './demand-forecast.js';
import { type Habit, HabitTable } from './habit.js';
import { RoutineModel } from './routine-model.js';
import { ScheduleModel } from './schedule-model.js';

const FORECAST_LASTS_MS = 45 * MINUTE_MS;
/** When a rule moves a topic's utility by this much, the requests for it count e times as much, or as little. */
const UTILITY_SCALE = 6;

/** What the owner will ask for and when, by their habits and by their written schedule. */
export class DemandModel {
  canPrefetch = false;
  readonly table = new HabitTable();
  readonly routine: RoutineModel;
  readonly schedule: ScheduleModel;
  private readonly forecast = new DemandForecast();
  private agenda: readonly AgendaSlot[] | undefined;

  constructor(private readonly context: PolicyContext) {
    this.routine = new RoutineModel(context, this.table);
    this.schedule = new ScheduleModel(context);
  }

  /** The query's habit, which is made if need be. */
  track(query: Query, now: number): Habit {
    const known = this.table.find(query.key);
    if (known) return known;
    this.forecast.madeAt = -Infinity;
    return this.table.add(query, now);
  }

  asked(query: Query, now: number): void {
    const chance = this.routine.learn(this.table.find(query.key), now);
    this.schedule.asked(query, now, chance);
    this.routine.record(this.track(query, now), now);
    this.forecast.madeAt = -Infinity;
  }

  moved(to: Point, now: number): void {
    this.routine.moved(to, now);
    this.forecast.madeAt = -Infinity;
  }

  /** The requests for a habit that an answer held from one time until another would serve, weighted by the rules. */
  value(habit: Habit, now: number, from: number, to: number): number {
    const { context, forecast } = this;
    if (now - forecast.madeAt > FORECAST_LASTS_MS || this.agenda !== context.agenda) {
      this.agenda = context.agenda;
      forecast.madeAt = now;
      this.routine.predict(forecast, this.canPrefetch);
      this.schedule.blendInto(forecast, this.table, this.canPrefetch);
    }
    const requests = forecast.between(habit.index, from, to);
    const shift = context.settings.profile === 0 ? 0 : context.topicShiftOf(habit.query);
    return shift === 0 ? requests : requests * Math.exp(shift / UTILITY_SCALE);
  }
}
