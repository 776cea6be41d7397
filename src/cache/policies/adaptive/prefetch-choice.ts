import { KiB } from '../../../model/limits.js';
import type { Query } from '../../../model/query.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import type { Forecast, Funds, PolicyContext } from '../../policy.js';
import type { DemandModel } from './demand-model.js';
import type { Habit } from './habit.js';
import { PrefetchThreshold } from './prefetch-threshold.js';

/** The least gain, in hits, for which a fetch of a typical size is made: as a rule, and for an owner with no routine. */
const MIN_GAIN = 0.008;
const MIN_GAIN_BY_COUNTS = 0.02;
/** The same for an origin that is met in passing, at an hour when it is usually away. Such meetings are many and short. */
const MIN_GAIN_IN_PASSING = 0.1;
/** The share by which the first falls for an owner who keeps to a schedule, while the cache has room to spare. */
const SPARE_ROOM_RELIEF = 0.95;
/**
 * A prefetch must serve this much more than it pushes out. With a schedule or plain counts to go by, a smaller lead
 * is mostly noise, and the two entries would keep trading places.
 */
const MARGIN_BY_SCHEDULE = 1.3;
const MARGIN_BY_COUNTS = 1;
/** A fetch is made now, and not at the next look, if the wait would lose this many times the threshold over the answer's life. */
const URGENCY = 1.5;
/** The same for an answer that never expires, which gains no life by the wait. */
const LASTING_URGENCY = 0.3;
/** After this long without a request, the owner is taken to be away. */
const AWAY_MS = 8 * DAY_MS;
/** How long before an answer expires, or its origin leaves, it is fetched. */
const LEAD_MS = 2 * MINUTE_MS;
/** The time until the next look: when a fetch may soon be worth it, when none is near, and when the owner is idle too. */
const LOOK_MS = HOUR_MS;
const CALM_LOOK_MS = 3 * HOUR_MS;
const IDLE_LOOK_MS = 12 * HOUR_MS;

interface Resident {
  readonly habit: Habit;
  readonly value: number;
}

/** Picks the prefetch that gains most per byte: the requests that it serves, less those that it pushes out. */
export class PrefetchChoice {
  private readonly threshold = new PrefetchThreshold();
  /** The cached habits in the order of eviction. Worked out at most once for each choice. */
  private residents: Resident[] | undefined;

  /** `spareBytes` is the room that can be had without evicting a habit. */
  constructor(
    private readonly context: PolicyContext,
    private readonly demand: DemandModel,
    private readonly spareBytes: () => number,
  ) {}

  /** A fetch that can wait for the next look does, since by then more is known and the answer will last longer. */
  next(now: number, funds: Funds, open: (query: Query) => boolean): Forecast {
    const { demand } = this;
    const idleMs = now - demand.routine.lastAt;
    if (idleMs > AWAY_MS) return { againAt: Infinity };
    const typicalBytes = this.typicalBytes(funds);
    const threshold = this.thresholdPerByte(funds, typicalBytes);
    const wanted = demand.table.habits.filter(({ entry }) => entry?.freshUntil !== Infinity);
    const affordable = wanted.filter(({ sizeBytes }) => (sizeBytes || typicalBytes) <= funds.leftBytes);
    if (affordable.length === 0)
      return { againAt: funds.refills && wanted.length > 0 ? now + LOOK_MS : Infinity };
    this.residents = undefined;
    let best: Habit | undefined;
    let bestPerByte = threshold;
    let highestPerByte = 0;
    let againAt = Infinity;
    for (const habit of affordable) {
      const sizeBytes = habit.sizeBytes || typicalBytes;
      const from = Math.max(now, habit.entry?.freshUntil ?? now);
      const gapStart = this.context.nextGap(habit.origin, now)?.start ?? Infinity;
      const isPassing = gapStart <= now;
      const needed = Math.max(threshold * sizeBytes, isPassing ? MIN_GAIN_IN_PASSING : 0);
      const leavesAt = isPassing ? Infinity : gapStart;
      const isLastChance = leavesAt <= now + LEAD_MS;
      if (!isLastChance) againAt = Math.min(againAt, leavesAt - LEAD_MS / 2);
      let gain = this.demand.value(habit, now, from, now + habit.lifetimeMs);
      const mayGain = gain >= needed / 4;
      if (mayGain) gain -= this.loss(habit, sizeBytes, now, Infinity);
      highestPerByte = Math.max(highestPerByte, gain / sizeBytes);
      if (from > now + LEAD_MS && !isLastChance) {
        const refreshAt = from - LEAD_MS / 2;
        if (refreshAt < againAt && this.demand.value(habit, now, from, from + habit.lifetimeMs) > needed)
          againAt = refreshAt;
      } else if (gain > Math.max(needed, bestPerByte * sizeBytes)) {
        if (!(isLastChance || this.isUrgent(habit, sizeBytes, now, from, needed)) || !open(habit.query))
          continue;
        best = habit;
        bestPerByte = gain / sizeBytes;
      }
    }
    const isCalm = highestPerByte <= threshold / 2 && idleMs >= HOUR_MS;
    const isIdle = highestPerByte < threshold / 4 && idleMs > DAY_MS;
    againAt = Math.min(againAt, now + (isIdle ? IDLE_LOOK_MS : isCalm ? CALM_LOOK_MS : LOOK_MS));
    if (!best) return { againAt };
    const hits = (bestPerByte * (best.sizeBytes || typicalBytes)).toFixed(2);
    const text = `by your habits it is worth ${hits} of a hit more than what it replaces`;
    return { candidate: { query: best.query, text }, againAt };
  }

  /** Whether a fetch that another prefetcher proposes would gain enough. */
  approves(habit: Habit, now: number, funds: Funds): boolean {
    const typicalBytes = this.typicalBytes(funds);
    const sizeBytes = habit.sizeBytes || typicalBytes;
    this.residents = undefined;
    const gain =
      this.demand.value(habit, now, now, now + habit.lifetimeMs) - this.loss(habit, sizeBytes, now, Infinity);
    return gain > this.thresholdPerByte(funds, typicalBytes) * sizeBytes;
  }

  private isUrgent(habit: Habit, sizeBytes: number, now: number, from: number, needed: number): boolean {
    const nextLook = now + LOOK_MS;
    const gainByThen =
      this.demand.value(habit, now, from, nextLook) - this.loss(habit, sizeBytes, now, nextLook);
    const looksInLifetime = Math.max(1, Math.min(DAY_MS, habit.lifetimeMs) / LOOK_MS);
    return (
      gainByThen * looksInLifetime >= (habit.lifetimeMs === Infinity ? LASTING_URGENCY : URGENCY) * needed
    );
  }

  /** The requests before `until` that making room for a habit's answer would lose. */
  private loss({ entry }: Habit, sizeBytes: number, now: number, until: number): number {
    let neededBytes = entry ? 0 : sizeBytes - this.spareBytes();
    if (neededBytes <= 0) return 0;
    this.residents ??= this.rankResidents(now);
    let loss = 0;
    for (const { habit, value } of this.residents) {
      if (neededBytes <= 0) break;
      neededBytes -= habit.sizeBytes;
      loss += until >= (habit.entry?.freshUntil ?? 0) ? value : this.demand.value(habit, now, now, until);
    }
    return loss * (1 + this.demand.schedule.weight * MARGIN_BY_SCHEDULE + this.byCounts * MARGIN_BY_COUNTS);
  }

  private rankResidents(now: number): Resident[] {
    const residents: Resident[] = [];
    for (const habit of this.demand.table.habits) {
      if (habit.entry)
        residents.push({ habit, value: this.demand.value(habit, now, now, habit.entry.freshUntil) });
    }
    return residents.sort((a, b) => a.value / a.habit.sizeBytes - b.value / b.habit.sizeBytes);
  }

  private thresholdPerByte(funds: Funds, typicalBytes: number): number {
    // A small budget goes further on large gains alone.
    const habitGain = MIN_GAIN / Math.sqrt(Math.min(1, Math.max(0.05, funds.ratio)));
    // The forecast discounts later requests because the cache may change first. With room to spare it will not.
    const hasRoom = this.spareBytes() >= 2 * typicalBytes;
    const relief = hasRoom ? 1 - SPARE_ROOM_RELIEF * this.demand.schedule.weight : 1;
    const minGain = Math.max(habitGain * relief, this.byCounts * MIN_GAIN_BY_COUNTS);
    return this.threshold.perByte(this.demand.table.turn, funds, typicalBytes, minGain);
  }

  /** Near 1 if neither habits nor the schedule predict better than plain counts, and else near 0. */
  private get byCounts(): number {
    const { routine, schedule } = this.demand;
    return ((1 - routine.trust.weight) * (1 - schedule.weight)) ** 2;
  }

  /** The mean size of the answers seen. It also stands in for that of a query that nobody has answered yet. */
  private typicalBytes({ leftBytes }: Funds): number {
    let count = 0;
    let totalBytes = 0;
    for (const { sizeBytes } of this.demand.table.habits) {
      if (sizeBytes > 0) count++;
      totalBytes += sizeBytes;
    }
    return count > 0 ? totalBytes / count : Math.max(1, Math.min(KiB, leftBytes));
  }
}
