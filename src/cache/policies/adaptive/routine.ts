import type { Point } from '../../../model/place.js';
import type { Query } from '../../../model/query.js';
import { zoneNamed } from '../../../profile/zone.js';
import { HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import type { PolicyContext } from '../../policy.js';
import { ArrivalRateModel, type Moment } from './arrival-rate-model.js';
import { Choice } from './choice.js';
import { DemandForecast, EDGES_MS, STRETCHES } from './demand-forecast.js';
import { exp } from './fast-math.js';
import { Habit } from './habit.js';
import { MAX_HABITS, Signals } from './signals.js';
import { spreadOf } from './week.js';

const FORECAST_LASTS_MS = 45 * MINUTE_MS;
/** The utilities are those of now, which say less about a request the later it comes. */
const PROFILE_FADES_MS = 3 * HOUR_MS;
/**
 * Requests after the next count for less, since the cache can change before they come: this much at first, falling
 * to 1/e over so many requests. All that lies beyond the coming day counts as so many requests.
 */
const LATER_SHARE = 0.15;
const HORIZON_REQUESTS = 8;
const FAR_REQUESTS = 3;
/** Past the time by which the next request has all but surely come, three stretches share their odds. */
const NEGLIGIBLE = 0.15;
/** How far each request moves the owner's running shares. */
const SMOOTHING = 0.03;

/** The owner's routine: when they ask, and for what. It remembers a bounded number of queries, cached or not. */
export class Routine {
  readonly habits: Habit[] = [];
  readonly arrivals = new ArrivalRateModel();
  readonly signals = new Signals(this.habits);
  /** How many of the habits have an entry in the cache. */
  cached = 0;
  /** How many requests there have been. */
  turn = 0;
  readonly choice: Choice;
  private readonly byKey = new Map<string, Habit>();
  private readonly latest = new DemandForecast();
  private previous: Habit | undefined;
  private beforePrevious: Habit | undefined;
  private soonShare = 0.4;
  /** Where the owner has moved to since the last request. */
  private movedTo: Point | undefined;
  /** The share of requests that are for a remembered query. */
  private familiar = 0.7;
  private pastFilled = false;
  private placeFilled = false;

  constructor(private readonly context: PolicyContext) {
    this.choice = new Choice(this.signals.values, context.settings);
  }

  find(key: string): Habit | undefined {
    return this.byKey.get(key);
  }

  /** The query's habit, which takes the place of the weakest if need be. */
  track(query: Query, now: number): Habit {
    let habit = this.byKey.get(query.key);
    if (habit) return habit;
    habit = new Habit(query, this.habits.length < MAX_HABITS ? this.habits.length : this.forgetWeakest(now));
    this.habits[habit.index] = habit;
    this.byKey.set(query.key, habit);
    this.pastFilled = false;
    this.placeChanged();
    return habit;
  }

  asked(query: Query, now: number): Habit {
    const offsetMs = this.offsetMs(now);
    const known = this.byKey.get(query.key);
    const { soon } = known ? this.describe(now) : this.arrivals.momentAt(now, offsetMs);
    if (known) this.choice.learn(this.habits.length, soon, known.index);
    this.familiar += ((known ? 1 : 0) - this.familiar) * SMOOTHING;
    this.soonShare += (soon - this.soonShare) * SMOOTHING;
    const habit = known ?? this.track(query, now);
    const { previous } = this;
    const spread = spreadOf(now + offsetMs);
    habit.asked(now, ++this.turn, spread, soon);
    this.arrivals.asked(now, offsetMs, spread, previous?.waits);
    if (previous && previous.index >= 0) {
      previous.followers.add(habit, soon);
      habit.leaders.add(previous, soon);
    }
    this.beforePrevious = previous;
    this.previous = habit;
    this.pastFilled = false;
    this.moved(undefined);
    return habit;
  }

  moved(to: Point | undefined): void {
    this.movedTo = to;
    this.placeChanged();
  }

  /** Call when a habit's position has become known. */
  placeChanged(): void {
    this.placeFilled = false;
    this.latest.madeAt = -Infinity;
  }

  /** Fills in every signal for a request made at `now`. */
  describe(now: number): Moment {
    const moment = this.arrivals.momentAt(now, this.offsetMs(now));
    this.fillStandpoint(now);
    this.signals.fillMoment(moment);
    return moment;
  }

  /** How many requests to expect for each habit, stretch by stretch. */
  demand(now: number): DemandForecast {
    if (now - this.latest.madeAt > FORECAST_LASTS_MS) this.lookAhead(now);
    return this.latest;
  }

  private lookAhead(now: number): void {
    const { choice, arrivals, familiar, latest } = this;
    const { odds, rates } = latest;
    const count = this.habits.length;
    const offsetMs = this.offsetMs(now);
    this.fillStandpoint(now);
    choice.summarise(count);
    let stillIdle = 1;
    let discount = 1;
    let total = 0;
    const last = STRETCHES - 1;
    for (let step = 0; step < last; step++) {
      const ms = (EDGES_MS[step + 1] as number) - (EDGES_MS[step] as number);
      const aheadMs = (EDGES_MS[step] as number) + ms / 2;
      const moment = arrivals.momentAt(now + aheadMs, offsetMs);
      const first = stillIdle * (1 - exp((-arrivals.firstRate(moment, this.previous?.waits) * ms) / HOUR_MS));
      const more = ((1 - stillIdle + first / 2) * arrivals.laterRate(moment) * ms) / HOUR_MS;
      const spent = discount * (1 - exp(-more / HORIZON_REQUESTS));
      const row = step * MAX_HABITS;
      if (stillIdle < NEGLIGIBLE && step % 3 !== 0)
        odds.copyWithin(row, row - MAX_HABITS, row - MAX_HABITS + count);
      else {
        this.signals.fillMoment(moment);
        total = choice.oddsAt(count, moment.soon, Math.max(0, 1 - aheadMs / PROFILE_FADES_MS), odds, row);
      }
      rates[step] = ((first + LATER_SHARE * HORIZON_REQUESTS * spent) * familiar) / (total * ms);
      stillIdle -= first;
      discount -= spent;
    }
    const farMs = (EDGES_MS[STRETCHES] as number) - (EDGES_MS[last] as number);
    total = choice.oddsAhead(count, odds, last * MAX_HABITS);
    rates[last] = ((stillIdle + FAR_REQUESTS * discount) * familiar) / (total * farMs);
    latest.madeAt = now;
    latest.edition++;
  }

  private fillStandpoint(now: number): void {
    const { context, signals, arrivals, turn, previous, beforePrevious, soonShare } = this;
    if (!this.pastFilled) {
      const at = previous ? arrivals.lastAt : now;
      const moment = arrivals.momentAt(at, this.offsetMs(at));
      signals.fillPast({ turn, previous, beforePrevious, soonShare, moment });
    }
    // Until the owner is seen to move, the place that they last asked about is the best guess at where they are.
    if (!this.placeFilled) signals.fillPlace(this.movedTo ?? previous?.position ?? context.motion?.at);
    this.pastFilled = true;
    this.placeFilled = true;
    signals.fillProfile(this.utilityOf);
  }

  private readonly utilityOf = (habit: Habit): number => {
    const { edition } = this.context;
    // Between changes of context, only history moves a query to another group, and only a query just made.
    const mayHaveMoved =
      habit.interestEdition !== edition || habit === this.previous || habit === this.beforePrevious;
    if (mayHaveMoved || !habit.interest) habit.interest = this.context.interestIn(habit.query);
    habit.interestEdition = edition;
    return habit.interest.utility;
  };

  private offsetMs(at: number): number {
    return zoneNamed(this.context.zone).offsetMs(at);
  }

  /** Returns the index that has come free. A cached habit goes only if all are cached. */
  private forgetWeakest(now: number): number {
    let weakest = this.habits[0] as Habit;
    let least = Infinity;
    for (const habit of this.habits) {
      const strength = habit.slowAt(now) + habit.fewTurnsAt(this.turn) + (habit.entry ? 1e6 : 0);
      if (strength >= least) continue;
      weakest = habit;
      least = strength;
    }
    const { query, entry, index } = weakest;
    if (entry) this.cached--;
    this.byKey.delete(query.key);
    weakest.forget();
    return index;
  }
}
