import type { DatedSlot } from './model.js';
import { Recurrence } from './recurrence.js';
import { midnightOf } from './wall-time.js';
import type { Zone } from './zone.js';

/** A series has ended once its exception rules leave out this many starts in a row: over a year at any rate. */
const MAX_EXCEPTED_STARTS = 40_000;

/** The wall times at which a dated slot starts: its own, its rule's and its further ones, less its exceptions. */
export class DatedStarts {
  private readonly listed: readonly number[];
  private readonly except: ReadonlySet<number>;
  private readonly exceptDays: ReadonlySet<number>;
  private readonly recurrence: Recurrence | undefined;
  private readonly exceptRules: readonly Recurrence[];
  /** From the times that the rules give to the slot's. */
  private readonly shiftMs: number;
  private ruleEndedFrom = Infinity;

  constructor(slot: Omit<DatedSlot, 'kind' | 'zone' | 'endWall' | 'activities'>, zone: Zone) {
    const { startWall, repeat, repeatFromWall = startWall, exceptRepeats = [] } = slot;
    this.listed = [startWall, ...slot.alsoWalls].sort((a, b) => a - b);
    this.except = new Set(slot.exceptWalls);
    this.exceptDays = new Set(slot.exceptDayWalls);
    this.recurrence = repeat === undefined ? undefined : new Recurrence(repeat, repeatFromWall, zone);
    this.exceptRules = exceptRepeats.map((rule) => new Recurrence(rule, repeatFromWall, zone, 'EXRULE'));
    this.shiftMs = startWall - repeatFromWall;
  }

  /** The first start at or after `wall`; Infinity if there is none. */
  startFrom(wall: number): number {
    for (let from = wall, excepted = 0; ; ) {
      const repeated =
        from < this.ruleEndedFrom ? this.recurrence?.startFrom(from - this.shiftMs) : undefined;
      const start = Math.min(firstFrom(this.listed, from), (repeated ?? Infinity) + this.shiftMs);
      if (start === Infinity) return start;
      const unshifted = start - this.shiftMs;
      if (this.exceptRules.some((rule) => rule.startFrom(unshifted) === unshifted)) {
        if (++excepted === MAX_EXCEPTED_STARTS) this.ruleEndedFrom = wall;
      } else if (!this.except.has(start) && !this.exceptDays.has(midnightOf(start))) return start;
      from = start + 1;
    }
  }
}

function firstFrom(sorted: readonly number[], least: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] as number) < least) low = middle + 1;
    else high = middle;
  }
  return sorted[low] ?? Infinity;
}
