import { DAY_MS, HOUR_MS, MINUTE_MS } from '../util/clock.js';
import { type Classifier, classifiersOf } from './classifier.js';
import { minutesUntil, sinceMidnightMs, type World } from './facts.js';
import { type Rule, testsIn } from './rule.js';
import { HORIZON_MS } from './timeline.js';

const CLOCK_UNITS_MS = new Map([
  ['time', MINUTE_MS],
  ['hour', HOUR_MS],
  ['weekday', DAY_MS],
]);

/** Finds the first moment at which time alone can change what some rules make of a situation. */
export class NextChange {
  private readonly toStart: Classifier | undefined;
  private readonly toEnd: Classifier | undefined;
  private readonly clocks: readonly Classifier[];

  constructor(rules: readonly Rule[]) {
    const classifiers = classifiersOf(rules.flatMap(({ conditions }) => testsIn(conditions)));
    this.toStart = classifiers.find(({ name }) => name === 'minutesToStart');
    this.toEnd = classifiers.find(({ name }) => name === 'minutesToEnd');
    this.clocks = classifiers.filter(({ name }) => CLOCK_UNITS_MS.has(name));
  }

  after(world: World): number {
    const { now } = world;
    let next = Infinity;
    for (const { slot, active } of world.activities) {
      if (!slot) continue;
      next = Math.min(
        next,
        active ? countdown(this.toEnd, slot.end, now) : countdown(this.toStart, slot.start, now),
      );
      if (slot.start - HORIZON_MS > now) next = Math.min(next, slot.start - HORIZON_MS);
    }
    for (const clock of this.clocks) {
      const unitMs = CLOCK_UNITS_MS.get(clock.name) as number;
      const elapsedMs = sinceMidnightMs(world);
      const dueMs = Math.min(DAY_MS, clock.nextAbove(Math.floor(elapsedMs / unitMs)) * unitMs);
      next = Math.min(next, world.zone.steadyUntil(now, now + dueMs - elapsedMs));
    }
    return next;
  }
}

/** When the minutes left until `edge` next cross a threshold, or else the edge itself. */
function countdown(minutes: Classifier | undefined, edge: number, now: number): number {
  return minutes ? edge - Math.max(0, minutes.nextBelow(minutesUntil(edge, now))) * MINUTE_MS : edge;
}
