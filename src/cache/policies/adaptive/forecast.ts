import { KiB } from '../../../model/limits.js';
import type { Query } from '../../../model/query.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import type { Forecast, Funds } from '../../policy.js';
import type { Habit } from './habit.js';
import type { PrefetchThreshold } from './prefetch-threshold.js';
import { Residents } from './residents.js';
import type { Routine } from './routine.js';
import type { ValueEstimator } from './value-estimator.js';

/** A fetch is made now, and not at the next look, if the wait would lose this share of the bar. */
const URGENT_SHARE = 0.5;
/** After this long without a request, the owner is taken to be away. */
const AWAY_MS = 8 * DAY_MS;
const LEAD_MS = 2 * MINUTE_MS;
const LOOK_MS = HOUR_MS;
const PAUSE_MS = 3 * HOUR_MS;
const MAX_PAUSE_MS = 12 * HOUR_MS;

export interface CacheState {
  readonly routine: Routine;
  readonly estimator: ValueEstimator;
  readonly threshold: PrefetchThreshold;
  readonly freeBytes: number;
  /** Whether some entries are unknown to the routine: those would make way, at next to no loss. */
  readonly hasUntracked: boolean;
}

function wanting({ entry }: Habit): boolean {
  return entry?.freshUntil !== Infinity;
}

/** The mean size of the answers seen. It also stands in for that of a query that nobody has answered yet. */
function typicalBytesOf(habits: readonly Habit[], { leftBytes }: Funds): number {
  let known = 0;
  let knownBytes = 0;
  for (const { sizeBytes } of habits) {
    if (sizeBytes > 0) known++;
    knownBytes += sizeBytes;
  }
  return known > 0 ? knownBytes / known : Math.max(1, Math.min(KiB, leftBytes));
}

/**
 * Picks the fetch that gains most per byte, if the gain passes the bar. One that can wait for the next look does,
 * since by then more is known and the answer will last longer.
 */
export function forecast(
  { routine, estimator, threshold, freeBytes, hasUntracked }: CacheState,
  now: number,
  funds: Funds,
  open: (query: Query) => boolean,
): Forecast {
  const { habits } = routine;
  const idleMs = now - routine.arrivals.lastAt;
  if (idleMs > AWAY_MS) return { againAt: Infinity };
  const typicalBytes = typicalBytesOf(habits, funds);
  const bar = threshold.bar(routine.turn, funds, typicalBytes);
  if (!habits.some((habit) => wanting(habit) && (habit.sizeBytes || typicalBytes) <= funds.leftBytes)) {
    return { againAt: funds.refills && habits.some(wanting) ? now + LOOK_MS : Infinity };
  }
  const nextLook = now + LOOK_MS;
  let residents: Residents | undefined;
  let best: Habit | undefined;
  let bestPerByte = bar;
  let highest = 0;
  let againAt = Infinity;
  for (const habit of habits) {
    const { entry, lifetimeMs } = habit;
    const sizeBytes = habit.sizeBytes || typicalBytes;
    if (!wanting(habit) || sizeBytes > funds.leftBytes) continue;
    const from = Math.max(now, entry?.freshUntil ?? now);
    // The last chance to fetch comes early if the provider is then usually out of reach.
    const leavesAt = estimator.outageStart(habit, now);
    const leaving = leavesAt <= now + LEAD_MS;
    if (!leaving) againAt = Math.min(againAt, leavesAt - LEAD_MS / 2);
    let gain = estimator.worth(habit, now, from, now + lifetimeMs);
    const neededBytes = entry || hasUntracked || gain < (bar / 4) * sizeBytes ? 0 : sizeBytes - freeBytes;
    if (neededBytes > 0) {
      residents ??= new Residents(habits, estimator, now);
      gain -= residents.loss(neededBytes);
    }
    highest = Math.max(highest, gain / sizeBytes);
    if (from > now + LEAD_MS && !leaving) {
      const dueAt = from - LEAD_MS / 2;
      if (dueAt < againAt && estimator.worth(habit, now, from, from + lifetimeMs) > bar * sizeBytes)
        againAt = dueAt;
      continue;
    }
    if (gain <= bestPerByte * sizeBytes) continue;
    const early =
      estimator.worth(habit, now, from, nextLook) - (residents?.lossBy(neededBytes, nextLook) ?? 0);
    const looks = Math.max(1, Math.min(DAY_MS, lifetimeMs) / LOOK_MS);
    if ((!leaving && early * looks < URGENT_SHARE * bar * sizeBytes) || !open(habit.query)) continue;
    best = habit;
    bestPerByte = gain / sizeBytes;
  }
  const calmMs = highest < bar / 4 && idleMs > DAY_MS ? MAX_PAUSE_MS : PAUSE_MS;
  againAt = Math.min(againAt, now + (highest > bar / 2 || idleMs < HOUR_MS ? LOOK_MS : calmMs));
  if (!best) return { againAt };
  const text = `by your habits it is worth ${(bestPerByte * (best.sizeBytes || typicalBytes)).toFixed(2)} of a hit more than what it replaces`;
  return { candidate: { query: best.query, text }, againAt };
}
