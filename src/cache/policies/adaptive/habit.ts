import type { Point } from '../../../model/place.js';
import type { Query } from '../../../model/query.js';
import { DAY_MS } from '../../../util/clock.js';
import type { Entry } from '../../entry.js';
import { addRequest, WEEK_HOURS } from './week.js';

/** The most queries of which the policy keeps a full record. */
export const MAX_HABITS = 128;

// Each count decays as e^(−age / τ). These are the τ, as a time and as numbers of the owner's requests.
const COUNT_MS = 60 * DAY_MS;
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
  /** Where the owner asks for it. */
  place: Point | undefined = undefined;

  lastAt = -Infinity;
  /** How often it was ever asked for, and the same with decay, as of the last time. */
  requests = 0;
  count = 0;
  /** The share of them that came in a session, soon after another request. */
  inSession = 0.5;
  /** `count` by the hour of the week. */
  readonly hours = new Float32Array(WEEK_HOURS);
  /** How often each habit came next, within the same session. */
  readonly successors = new Map<Habit, number>();
  private recent = 0;
  private latest = 0;
  private lastTurn = 0;

  /** `index` is its place in the `HabitTable`, until it is forgotten. */
  constructor(
    readonly query: Query,
    readonly index: number,
  ) {}

  countAt(at: number): number {
    return this.count * this.decay(at);
  }

  recentAt(turn: number): number {
    return this.recent * Math.exp((this.lastTurn - turn) / RECENT_REQUESTS);
  }

  latestAt(turn: number): number {
    return this.latest * Math.exp((this.lastTurn - turn) / LATEST_REQUESTS);
  }

  asked(at: number, turn: number, hourOfWeek: number, inSession: number): void {
    addRequest(this.hours, this.decay(at), hourOfWeek);
    this.requests++;
    this.count = this.countAt(at) + 1;
    this.recent = this.recentAt(turn) + 1;
    this.latest = this.latestAt(turn) + 1;
    this.inSession += (inSession - this.inSession) / this.count;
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

  private decay(at: number): number {
    return Math.exp(Math.min(0, this.lastAt - at) / COUNT_MS);
  }
}

/** The remembered queries. A new one takes the place of the least used, and of a cached one only if all are. */
export class HabitTable {
  readonly habits: Habit[] = [];
  /** How many requests there have been, and what the last was for. */
  turn = 0;
  previous: Habit | undefined;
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
    // Otherwise a chain of forgotten habits could stay in memory.
    weakest.successors.clear();
    return index;
  }
}
