import type { Motion } from '../../../model/place.js';
import type { Query } from '../../../model/query.js';
import { MINUTE_MS, SECOND_MS } from '../../../util/clock.js';
import type { Entry } from '../../entry.js';
import type { Forecast, Funds, Policy, PolicyContext, Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { DemandModel } from './demand-model.js';
import { type Habit, MAX_HABITS } from './habit.js';
import { PrefetchChoice } from './prefetch-choice.js';
import { ReuseRanker } from './reuse-ranker.js';

/** 0 switches a signal off. `cost` is accepted for the sake of old scripts, and changes nothing. */
const SETTINGS = {
  profile: 1,
  frequency: 1,
  recency: 1,
  sequence: 1,
  time: 1,
  size: 1,
  learning: 1,
  distance: 1,
  cost: 1,
};

// A token bucket tells a person from a program: it holds a burst, and gains a token at a person's sustained pace.
// Once it is empty, the demand model is set aside until there is a pause.
const HUMAN_BURST = 256;
const HUMAN_INTERVAL_MS = 20 * SECOND_MS;
const PAUSE_MS = 10 * MINUTE_MS;

/** In a cache with more entries than habits, a habit of this value is passed over for eviction, a few times at most. */
const PROTECTED_VALUE = 0.02;
const MAX_PASSED_OVER = 4;

/**
 * Keeps the entries with the most expected requests per byte, counting only those that come while an entry is fresh.
 * At a person's pace the expectation comes from the `DemandModel`, which takes tens of microseconds a request. At a
 * program's pace, and for entries that the model has no room for, it comes from the `ReuseRanker`, which takes tens
 * of nanoseconds.
 */
class Adaptive implements Policy<number> {
  readonly learnsHabits = true;
  private readonly ranker = new ReuseRanker();
  private readonly demand: DemandModel;
  private readonly prefetches: PrefetchChoice;
  private tokens = HUMAN_BURST;
  private lastAt = 0;
  private usedBytes = 0;
  /** The prefetch that it last chose or approved. */
  private chosen: Query | undefined;

  constructor(
    private readonly context: PolicyContext,
    private readonly settings: typeof SETTINGS,
  ) {
    this.demand = new DemandModel(context);
    this.prefetches = new PrefetchChoice(context, this.demand, () =>
      this.hasUntracked ? Infinity : context.capacityBytes - this.usedBytes,
    );
  }

  missed(query: Query, now: number): void {
    this.ranker.missed();
    this.recall(query, now);
  }

  touched(entry: Entry<number>, now: number): void {
    this.ranker.touched(entry);
    if (!this.atHumanPace(now)) return;
    this.demand.asked(entry.answer.query, now);
    this.hold(entry, now);
  }

  recall(query: Query, at: number): void {
    if (this.atHumanPace(at)) this.demand.asked(query, at);
  }

  moved({ at }: Motion, now: number): void {
    this.demand.moved(at, now);
  }

  added(entry: Entry<number>, now: number): void {
    this.ranker.added(entry, 1 / this.bytesOf(entry));
    this.usedBytes += entry.sizeBytes;
    if (this.tokens === 0) return;
    const { table } = this.demand;
    // A guess that was never asked for does not take the place of a habit.
    if (entry.references > 0 || table.habits.length < MAX_HABITS || table.find(entry.key))
      this.hold(entry, now);
  }

  removed(entry: Entry<number>): void {
    const { table } = this.demand;
    this.ranker.removed(entry);
    this.usedBytes -= entry.sizeBytes;
    const habit = table.cached > 0 ? table.find(entry.key) : undefined;
    if (!habit?.entry) return;
    habit.entry = undefined;
    table.cached--;
  }

  victim(incoming: Entry<number>, now: number): Entry<number> {
    let victim: Entry<number>;
    if (this.tokens === 0) victim = this.leastByReuse(incoming);
    else victim = this.hasUntracked ? this.leastUnprotected(now) : this.leastByDemand(incoming, now);
    if (victim === incoming) this.ranker.declined(incoming);
    return victim;
  }

  forecast(now: number, funds: Funds, open: (query: Query) => boolean): Forecast {
    if (this.tokens === 0) return { againAt: Infinity };
    this.demand.canPrefetch = funds.refills || funds.ratio > 0;
    const forecast = this.prefetches.next(now, funds, open);
    this.chosen = forecast.candidate?.query;
    return forecast;
  }

  approves(query: Query, now: number, funds: Funds): boolean {
    const approved = this.tokens === 0 || this.prefetches.approves(this.demand.track(query, now), now, funds);
    if (approved) this.chosen = query;
    return approved;
  }

  weigh(entry: Entry<number>, now: number): Weight {
    const { ranker } = this;
    const { sizeBytes } = entry;
    const references = ranker.countOf(entry);
    const habit = this.tokens > 0 ? this.demand.table.find(entry.key) : undefined;
    if (!habit) {
      const terms = {
        chance: ranker.chanceOf(entry),
        references,
        requestsSinceUse: ranker.ageOf(entry),
        sizeBytes,
      };
      return { value: terms.chance / this.bytesOf(entry), terms };
    }
    const expectedRequests = this.valueOf(habit, entry, now);
    const { utility } = this.context.interestIn(habit.query);
    return {
      value: expectedRequests / this.bytesOf(entry),
      terms: { expectedRequests, utility, references, sizeBytes },
    };
  }

  /** Whether some entries have no habit. Those make way first. */
  private get hasUntracked(): boolean {
    return this.ranker.size > this.demand.table.cached;
  }

  private atHumanPace(now: number): boolean {
    const gapMs = now - this.lastAt;
    this.lastAt = now;
    if (this.tokens === 0 && gapMs < PAUSE_MS) return false;
    const earned = gapMs < PAUSE_MS ? Math.max(0, gapMs) / HUMAN_INTERVAL_MS : HUMAN_BURST;
    this.tokens = Math.max(0, Math.min(HUMAN_BURST, this.tokens + earned - 1));
    return this.tokens > 0;
  }

  private leastByReuse(incoming: Entry<number>): Entry<number> {
    const { ranker } = this;
    const lowest = ranker.lowest();
    return ranker.chanceOfIncoming(incoming) / this.bytesOf(incoming) < ranker.lowestValue
      ? incoming
      : lowest;
  }

  private leastUnprotected(now: number): Entry<number> {
    for (let passed = 0; ; passed++) {
      const lowest = this.ranker.lowest();
      const habit = this.demand.table.find(lowest.key);
      if (passed === MAX_PASSED_OVER || !habit || this.valueOf(habit, lowest, now) < PROTECTED_VALUE)
        return lowest;
    }
  }

  private leastByDemand(incoming: Entry<number>, now: number): Entry<number> {
    const own = this.habitOf(incoming, now);
    // A chosen prefetch has already been weighed against what would go.
    const isChosen = incoming.references === 0 && own.query.key === this.chosen?.key;
    let lowest = incoming;
    let least = Infinity;
    for (const habit of this.demand.table.habits) {
      const entry = habit === own ? incoming : habit.entry;
      if (!entry || (entry === incoming && isChosen)) continue;
      const perByte = this.valueOf(habit, entry, now) / this.bytesOf(entry);
      if (perByte >= least) continue;
      lowest = entry;
      least = perByte;
    }
    return lowest;
  }

  private valueOf(habit: Habit, entry: Entry<number>, now: number): number {
    return this.demand.value(habit, now, now, entry.freshUntil);
  }

  private bytesOf({ sizeBytes }: Entry<number>): number {
    return this.settings.size === 0 ? 1 : sizeBytes;
  }

  private hold(entry: Entry<number>, now: number): void {
    const habit = this.habitOf(entry, now);
    if (!habit.entry) this.demand.table.cached++;
    habit.entry = entry;
  }

  private habitOf({ answer }: Entry<number>, now: number): Habit {
    const habit = this.demand.track(answer.query, now);
    habit.sizeBytes = answer.sizeBytes;
    habit.lifetimeMs = answer.expiresAt - answer.issuedAt;
    habit.origin = answer.provider;
    return habit;
  }
}

export const adaptive = definePolicy({
  name: 'adaptive',
  keeps: 'what it expects to be asked for most per byte, by the schedule and by habits',
  settings: SETTINGS,
  create: (context, settings) => new Adaptive(context, settings),
});
