import { emptyStats } from '../../agent/query/result.js';
import type { Stats } from '../../agent/reports.js';

/** How many answered requests took each whole number of milliseconds. */
export type Turnarounds = Map<number, number>;

/** What one agent counted in one run. */
export interface Tally {
  readonly stats: Readonly<Stats>;
  readonly turnarounds: ReadonlyMap<number, number>;
}

export function countTurnaround(turnarounds: Turnarounds, turnaroundMs: number, times = 1): void {
  const ms = Math.round(turnaroundMs);
  turnarounds.set(ms, (turnarounds.get(ms) ?? 0) + times);
}

export function sumTallies(tallies: readonly Tally[]): Tally {
  const total = (name: keyof Stats): number => tallies.reduce((sum, { stats }) => sum + stats[name], 0);
  const turnarounds: Turnarounds = new Map();
  for (const tally of tallies) {
    for (const [ms, times] of tally.turnarounds) countTurnaround(turnarounds, ms, times);
  }
  const names = Object.keys(emptyStats()) as (keyof Stats)[];
  return {
    stats: { ...emptyStats(), ...Object.fromEntries(names.map((name) => [name, total(name)])) },
    turnarounds,
  };
}

/** The total time waited, and the number of requests that it is shared between. */
export function totalTurnaround({ turnarounds }: Tally): [totalMs: number, requests: number] {
  let totalMs = 0;
  let requests = 0;
  for (const [ms, times] of turnarounds) {
    totalMs += ms * times;
    requests += times;
  }
  return [totalMs, requests];
}

/** The least turnaround that `fraction` of the answered requests kept within. */
export function percentileMs(tally: Tally, fraction: number): number {
  let left = Math.ceil(totalTurnaround(tally)[1] * fraction);
  for (const [ms, times] of [...tally.turnarounds].sort(([a], [b]) => a - b)) {
    left -= times;
    if (left <= 0) return ms;
  }
  return 0;
}
