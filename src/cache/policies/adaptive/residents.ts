import type { Habit } from './habit.js';
import type { ValueEstimator } from './value-estimator.js';

interface Resident {
  readonly habit: Habit;
  readonly sizeBytes: number;
  readonly freshUntil: number;
  readonly worth: number;
  readonly perByte: number;
}

/** The cached habits in the order in which they would be evicted, and so what making room would lose. */
export class Residents {
  private readonly ranked: Resident[] = [];

  constructor(
    habits: readonly Habit[],
    private readonly estimator: ValueEstimator,
    private readonly now: number,
  ) {
    const { ranked } = this;
    for (const habit of habits) {
      if (!habit.entry) continue;
      const { sizeBytes, freshUntil } = habit.entry;
      const worth = estimator.worth(habit, now, now, freshUntil);
      const perByte = worth / estimator.bytesOf(sizeBytes);
      // For a few dozen, insertion is quicker than `sort`.
      let at = ranked.length;
      for (; at > 0 && (ranked[at - 1] as Resident).perByte > perByte; at--)
        ranked[at] = ranked[at - 1] as Resident;
      ranked[at] = { habit, sizeBytes, freshUntil, worth, perByte };
    }
  }

  loss(neededBytes: number): number {
    return this.lossBy(neededBytes, Infinity);
  }

  /** The part of the loss that falls before a time. */
  lossBy(neededBytes: number, until: number): number {
    const { estimator, now } = this;
    let loss = 0;
    let leftBytes = neededBytes;
    for (const { habit, sizeBytes, freshUntil, worth } of this.ranked) {
      if (leftBytes <= 0) break;
      leftBytes -= sizeBytes;
      loss += until >= freshUntil ? worth : estimator.worth(habit, now, now, until);
    }
    return loss;
  }
}
