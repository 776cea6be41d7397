import type { Query } from '../../../model/query.js';
import { DAY_MS } from '../../../util/clock.js';
import type { Entry } from '../../entry.js';
import { exp } from './routine/fast-math.js';
import { TIME_BINS } from './routine/week.js';

/** The most queries of which the policy keeps a full record. */
export const MAX_HABITS = 128;

// Each count decays as e^(−age / τ). These are the τ, as a time or as a number of the owner's requests.
const LONG_TERM_MS = 120 * DAY_MS;
const SHORT_TERM_MS = 7 * DAY_MS;
const DAYS_USED_MS = 30 * DAY_MS;
const RECENT_REQUESTS = 50;
const LATEST_REQUESTS = 12;

const MAX_SUCCESSORS = 16;
/** What each new successor leaves of the counts of the earlier ones. */
const SUCCESSOR_DECAY = 0.97;

/** What is known of one query, whether or not its answer is cached. A turn is one request of the owner's. */
export class Habit {
  entry: Entry<number> | undefined = undefined;
  /** Of its last answer; `sizeBytes` is 0 until there has been one. */
  sizeBytes = 0;
  lifetimeMs = Infinity;
  origin = '';

  lastAt = -Infinity;
  lastTurn = -Infinity;
  /** The usual number of turns between two requests for it. */
  intervalTurns = 16;
  /** Its requests by their time in the week. Each histogram in it sums to `count`. */
  readonly times = new Array<number>(TIME_BINS).fill(0);
  /** How often each habit came next, within the same session. */
  readonly successors = new Map<Habit, number>();
  /** The decaying counts of its requests, as of the last. `daysUsed` counts a day's requests once. */
  count = 0;
  private shortTerm = 0;
  private daysUsed = 0;
  private recent = 0;
  private latest = 0;

  /** `index` is its place in the `HabitTable`, or -1 once it is forgotten. */
  constructor(
    readonly query: Query,
    public index: number,
  ) {}

  countAt(at: number): number {
    return this.count * this.decay(at, LONG_TERM_MS);
  }

  shortTermAt(at: number): number {
    return this.shortTerm * this.decay(at, SHORT_TERM_MS);
  }

  daysUsedAt(at: number): number {
    return this.daysUsed * this.decay(at, DAYS_USED_MS);
  }

  recentAt(turn: number): number {
    return this.recent * exp((this.lastTurn - turn) / RECENT_REQUESTS);
  }

  latestAt(turn: number): number {
    return this.latest * exp((this.lastTurn - turn) / LATEST_REQUESTS);
  }

  /** `bins` is the request's part in each time bin. */
  asked(at: number, turn: number, bins: Float32Array): void {
    const { times } = this;
    const decay = this.decay(at, LONG_TERM_MS);
    for (let bin = 0; bin < TIME_BINS; bin++)
      times[bin] = (times[bin] as number) * decay + (bins[bin] as number);
    if (this.count > 0)
      this.intervalTurns +=
        (turn - this.lastTurn - this.intervalTurns) * Math.max(0.25, 1 / (this.count + 1));
    this.count = this.count * decay + 1;
    this.shortTerm = this.shortTermAt(at) + 1;
    this.daysUsed = this.daysUsedAt(at) + Math.min(1, Math.max(0, at - this.lastAt) / DAY_MS);
    this.recent = this.recentAt(turn) + 1;
    this.latest = this.latestAt(turn) + 1;
    this.lastAt = at;
    this.lastTurn = turn;
  }

  followedBy(next: Habit, weight: number): void {
    const { successors } = this;
    let rarest = next;
    let least = Infinity;
    for (const [habit, count] of successors) {
      successors.set(habit, count * SUCCESSOR_DECAY);
      if (count < least) [rarest, least] = [habit, count];
    }
    if (successors.size === MAX_SUCCESSORS && !successors.has(next)) successors.delete(rarest);
    successors.set(next, (successors.get(next) ?? 0) + weight);
  }

  private decay(at: number, timeConstantMs: number): number {
    return at > this.lastAt ? exp((this.lastAt - at) / timeConstantMs) : 1;
  }
}

/** The remembered queries. A new one takes the place of the least used, and of a cached one only if all are. */
export class HabitTable {
  readonly habits: Habit[] = [];
  /** How many requests there have been. */
  turn = 0;
  /** How many of the habits have an entry in the cache. */
  cached = 0;
  private readonly byKey = new Map<string, Habit>();

  find(key: string): Habit | undefined {
    return this.byKey.get(key);
  }

  add(query: Query, now: number): Habit {
    const habit = new Habit(
      query,
      this.habits.length < MAX_HABITS ? this.habits.length : this.forgetOne(now),
    );
    this.habits[habit.index] = habit;
    this.byKey.set(query.key, habit);
    return habit;
  }

  /** Returns the index that has come free. */
  private forgetOne(now: number): number {
    let weakest = this.habits[0] as Habit;
    let least = Infinity;
    for (const habit of this.habits) {
      const strength = habit.countAt(now) + habit.latestAt(this.turn) + (habit.entry ? 1e6 : 0);
      if (strength >= least) continue;
      weakest = habit;
      least = strength;
    }
    const { query, entry, index } = weakest;
    if (entry) this.cached--;
    this.byKey.delete(query.key);
    weakest.index = -1;
    // Otherwise a chain of forgotten habits could stay in memory.
    weakest.successors.clear();
    return index;
  }
}
