import { DAY_MS, HOUR_MS, MINUTE_MS } from '../util/clock.js';
import { type Classifier, classifiersOf } from './classifier.js';
import { minutesUntil, type RuleContext, sinceMidnightMs } from './facts.js';
import { comparisonsIn, type Rule } from './rule.js';
import { NEARNESS_SPAN_MS } from './timeline.js';

const CLOCK_UNITS_MS = new Map([
  ['time', MINUTE_MS],
  ['hour', HOUR_MS],
  ['weekday', DAY_MS],
]);

/**
 * Finds the first moment at which time alone can change what some rules make of a situation: a slot's edge, or a
 * clock or countdown that crosses a rule's threshold. An agent runs its rules then, and when the location, a belief,
 * the profile or the rules change. Queries never run them.
 */
export class NextChange {
  private readonly toStart: Classifier | undefined;
  private readonly toEnd: Classifier | undefined;
  private readonly clocks: readonly Classifier[];

  constructor(rules: readonly Rule[]) {
    const classifiers = classifiersOf(rules.flatMap(({ conditions }) => comparisonsIn(conditions)));
    this.toStart = classifiers.find(({ name }) => name === 'minutesToStart');
    this.toEnd = classifiers.find(({ name }) => name === 'minutesToEnd');
    this.clocks = classifiers.filter(({ name }) => CLOCK_UNITS_MS.has(name));
  }

  after(context: RuleContext): number {
    const { now } = context;
    let next = Infinity;
    for (const { slot, active } of context.activities) {
      if (!slot) continue;
      next = Math.min(
        next,
        active ? countdown(this.toEnd, slot.end, now) : countdown(this.toStart, slot.start, now),
      );
      if (slot.start - NEARNESS_SPAN_MS > now) next = Math.min(next, slot.start - NEARNESS_SPAN_MS);
    }
    for (const clock of this.clocks) {
      const unitMs = CLOCK_UNITS_MS.get(clock.name) as number;
      const elapsedMs = sinceMidnightMs(context);
      const dueMs = Math.min(DAY_MS, clock.nextAbove(Math.floor(elapsedMs / unitMs)) * unitMs);
      next = Math.min(next, context.zone.steadyUntil(now, now + dueMs - elapsedMs));
    }
    return next;
  }
}

/** When the minutes left until `edge` next cross a threshold, or else the edge itself. */
function countdown(minutes: Classifier | undefined, edge: number, now: number): number {
  return minutes ? edge - Math.max(0, minutes.nextBelow(minutesUntil(edge, now))) * MINUTE_MS : edge;
}
