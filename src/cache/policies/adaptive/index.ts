import { positionOf } from '../../../geo/places.js';
import type { Motion } from '../../../model/place.js';
import type { Query } from '../../../model/query.js';
import { MINUTE_MS, SECOND_MS } from '../../../util/clock.js';
import type { Entry } from '../../entry.js';
import type { Forecast, Funds, Policy, PolicyContext, Weight } from '../../policy.js';
import { definePolicy } from '../definition.js';
import { forecast } from './forecast.js';
import type { Habit } from './habit.js';
import { PrefetchThreshold } from './prefetch-threshold.js';
import { ReuseRanker } from './reuse-ranker.js';
import { Routine } from './routine.js';
import { ValueEstimator } from './value-estimator.js';
import { FAMILIES } from './weights.js';

/** A person asks at most this often for long, in bursts of at most this many; a pause this long is a fresh start. */
const HUMAN_GAP_MS = 20 * SECOND_MS;
const HUMAN_BURST = 256;
const PAUSE_MS = 10 * MINUTE_MS;
/** In a cache larger than the routine's memory, a habit worth this much gets another chance, a few times over. */
const PROTECTED_WORTH = 0.02;
const MAX_CHANCES = 4;

/**
 * Keeps the entries that are worth most per byte: the requests expected while each is fresh, times the cost of a
 * miss then. At a person's pace the expectation comes from their routine, which takes tens of microseconds a
 * request. At a program's pace, and for entries that the routine has no room for, it comes from reuse curves,
 * which take tens of nanoseconds.
 */
class Adaptive implements Policy<number> {
  readonly learnsHabits = true;
  private readonly ranker = new ReuseRanker();
  private readonly threshold = new PrefetchThreshold();
  private readonly routine: Routine;
  private readonly estimator: ValueEstimator;
  /** How many more requests may come in a burst before the routine is set aside; 0 while it is. */
  private burstLeft = HUMAN_BURST;
  private lastAt = 0;
  private usedBytes = 0;
  private requested: Query | undefined;

  constructor(private readonly context: PolicyContext) {
    this.routine = new Routine(context);
    this.estimator = new ValueEstimator(context, this.routine);
  }

  missed(query: Query, now: number): void {
    this.ranker.missed();
    if (this.atHumanPace(now)) this.routine.asked(query, now);
  }

  touched(entry: Entry<number>, now: number): void {
    this.ranker.touched(entry);
    if (!this.atHumanPace(now)) return;
    this.routine.asked(entry.answer.query, now);
    this.hold(entry, now);
  }

  recall(query: Query, at: number): void {
    if (this.atHumanPace(at)) this.routine.asked(query, at);
  }

  moved({ at }: Motion): void {
    this.routine.moved(at);
  }

  added(entry: Entry<number>, now: number): void {
    this.ranker.added(entry, this.costPerByte(entry));
    this.usedBytes += entry.sizeBytes;
    if (this.burstLeft > 0) this.hold(entry, now);
  }

  removed(entry: Entry<number>): void {
    this.ranker.removed(entry);
    this.usedBytes -= entry.sizeBytes;
    const habit = this.routine.cached > 0 ? this.routine.find(entry.key) : undefined;
    if (!habit?.entry) return;
    habit.promised = false;
    habit.entry = undefined;
    this.routine.cached--;
  }

  victim(incoming: Entry<number>, now: number): Entry<number> {
    const victim = this.burstLeft > 0 ? this.leastByRoutine(incoming, now) : this.leastByReuse(incoming);
    if (victim === incoming) this.ranker.declined(incoming);
    return victim;
  }

  forecast(now: number, funds: Funds, open: (query: Query) => boolean): Forecast {
    const { routine, estimator, threshold, ranker } = this;
    const freeBytes = this.context.capacityBytes - this.usedBytes;
    const made = forecast(
      { routine, estimator, threshold, freeBytes, hasUntracked: ranker.size > routine.cached },
      now,
      funds,
      open,
    );
    this.requested = made.candidate?.query;
    return made;
  }

  weigh(entry: Entry<number>, now: number): Weight {
    const { ranker, routine, estimator } = this;
    const { sizeBytes, latencyMs } = entry;
    const references = ranker.countOf(entry);
    const habit = this.burstLeft > 0 ? routine.find(entry.key) : undefined;
    if (!habit) {
      const terms = { chance: ranker.chanceOf(entry), missCost: estimator.missCost(latencyMs) };
      const value = terms.chance * this.costPerByte(entry);
      return {
        value,
        terms: { ...terms, references, requestsSinceUse: ranker.ageOf(entry), latencyMs, sizeBytes },
      };
    }
    const worth = this.worthOf(habit, entry, now);
    const outageChance = estimator.outageChance(habit, now);
    const missCost = estimator.missCost(latencyMs, outageChance);
    const { utility } = this.context.interestIn(habit.query);
    const terms = {
      expectedRequests: worth / missCost,
      missCost,
      utility,
      references,
      latencyMs,
      outageChance,
      sizeBytes,
    };
    return { value: worth / estimator.bytesOf(sizeBytes), terms };
  }

  private atHumanPace(now: number): boolean {
    const gapMs = now - this.lastAt;
    this.lastAt = now;
    if (this.burstLeft === 0 && gapMs < PAUSE_MS) return false;
    const earned = gapMs < PAUSE_MS ? Math.max(0, gapMs) / HUMAN_GAP_MS : HUMAN_BURST;
    this.burstLeft = Math.max(0, Math.min(HUMAN_BURST, this.burstLeft + earned - 1));
    return this.burstLeft > 0;
  }

  private leastByReuse(incoming: Entry<number>): Entry<number> {
    const { ranker } = this;
    const lowest = ranker.lowest();
    return ranker.chanceOfIncoming(incoming) * this.costPerByte(incoming) < ranker.lowestWorth
      ? incoming
      : lowest;
  }

  private leastByRoutine(incoming: Entry<number>, now: number): Entry<number> {
    const { routine, ranker, estimator } = this;
    const own = this.habitOf(incoming, now);
    if (ranker.size > routine.cached) {
      for (let chances = MAX_CHANCES; ; chances--) {
        const lowest = ranker.lowest();
        const habit = routine.find(lowest.key);
        if (chances === 0 || !habit || this.worthOf(habit, lowest, now) < PROTECTED_WORTH) return lowest;
      }
    }
    let lowest = incoming;
    let least = Infinity;
    for (const habit of routine.habits) {
      const entry = habit === own ? incoming : habit.entry;
      // The forecast has already weighed what it requested for against what would go.
      if (!entry || (entry === incoming && incoming.references === 0 && habit.query === this.requested))
        continue;
      const perByte = this.worthOf(habit, entry, now) / estimator.bytesOf(entry.sizeBytes);
      if (perByte >= least) continue;
      lowest = entry;
      least = perByte;
    }
    if (lowest === incoming) own.promised = false;
    return lowest;
  }

  private worthOf(habit: Habit, entry: Entry<number>, now: number): number {
    return this.estimator.worth(habit, now, now, entry.freshUntil);
  }

  private costPerByte({ latencyMs, sizeBytes }: Entry<number>): number {
    return this.estimator.missCost(latencyMs) / this.estimator.bytesOf(sizeBytes);
  }

  private hold(entry: Entry<number>, now: number): void {
    const habit = this.habitOf(entry, now);
    if (!habit.entry) this.routine.cached++;
    habit.entry = entry;
  }

  private habitOf({ answer, latencyMs, references, key }: Entry<number>, now: number): Habit {
    const habit = this.routine.track(answer.query, now);
    habit.promised = references === 0 && key !== this.requested?.key;
    habit.sizeBytes = answer.sizeBytes;
    habit.lifetimeMs = answer.expiresAt - answer.issuedAt;
    habit.latencyMs = latencyMs;
    habit.provider = answer.provider;
    if (!habit.entry && !habit.position) {
      habit.position = positionOf(answer);
      if (habit.position) this.routine.placeChanged();
    }
    return habit;
  }
}

export const adaptive = definePolicy({
  name: 'adaptive',
  settings: Object.fromEntries([...FAMILIES, 'size', 'cost', 'learning'].map((name) => [name, 1])),
  create: (context) => new Adaptive(context),
});
