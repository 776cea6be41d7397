import { type Fact, factNamed } from './facts.js';
import { type Comparison, type FactValue, otherFactOf, type Scalar } from './rule.js';

/**
 * Sorts one fact's values into the classes that some tests can tell apart. With only `battery < 20` there
 * are two classes of number, so two runs of the engine serve every charge.
 */
export class Classifier {
  readonly fact: Fact;
  /** A number passes a cut in `reached` by being at it or over, and one in `passed` by being over. */
  private readonly reached: number[] = [];
  private readonly passed: number[] = [];
  private readonly constants = new Set<FactValue>();
  private readonly parts: Scalar[] = [];
  /** Compared with another fact, so that every value counts. */
  private readonly exact: boolean;

  constructor(
    readonly name: string,
    tests: readonly Comparison[],
  ) {
    this.fact = factNamed(name);
    this.exact = tests.some((test) => otherFactOf(test) !== undefined);
    for (const { operator, value } of this.exact ? [] : tests) {
      for (const each of [value].flat() as Scalar[]) {
        if (operator === 'contains' || operator === 'doesNotContain') this.parts.push(each);
        else if (typeof each !== 'number') this.constants.add(each);
        else {
          if (operator !== 'lessThanInclusive' && operator !== 'greaterThan') this.reached.push(each);
          if (operator !== 'lessThan' && operator !== 'greaterThanInclusive') this.passed.push(each);
        }
      }
    }
  }

  classOf(value: FactValue): Scalar | undefined {
    if (value === undefined || typeof value === 'boolean') return value;
    if (this.exact) return typeof value === 'number' ? value : JSON.stringify(value);
    if (typeof value === 'number') {
      if (Number.isNaN(value)) return undefined;
      let cuts = 0;
      for (const cut of this.reached) if (value >= cut) cuts++;
      for (const cut of this.passed) if (value > cut) cuts++;
      return cuts;
    }
    if (this.constants.has(value)) return `=${value}`;
    let found = '';
    for (const part of this.parts) found += contains(value, part) ? '1' : '0';
    return found;
  }

  /** For a fact in whole numbers: the next one up from `value` that is in another class, or Infinity. */
  nextAbove(value: number): number {
    if (this.exact) return value + 1;
    let next = Infinity;
    for (const cut of this.reached) if (cut > value) next = Math.min(next, Math.ceil(cut));
    for (const cut of this.passed) if (cut >= value) next = Math.min(next, Math.floor(cut) + 1);
    return next;
  }

  /** The next one down that is in another class, or -Infinity. */
  nextBelow(value: number): number {
    if (this.exact) return value - 1;
    let next = -Infinity;
    for (const cut of this.reached) if (cut <= value) next = Math.max(next, Math.ceil(cut) - 1);
    for (const cut of this.passed) if (cut < value) next = Math.max(next, Math.floor(cut));
    return next;
  }
}

/** One classifier for each fact that the tests read. */
export function classifiersOf(tests: readonly Comparison[]): Classifier[] {
  const byFact = new Map<string, Comparison[]>();
  for (const test of tests) {
    for (const name of [test.fact, otherFactOf(test)]) {
      if (name !== undefined && !byFact.get(name)?.push(test)) byFact.set(name, [test]);
    }
  }
  return [...byFact].map(([name, its]) => new Classifier(name, its));
}

/** Whether a list has the item, or a text has it as a part: "light rain" contains "rain". */
export function contains(whole: unknown, part: unknown): boolean {
  return (typeof whole === 'string' || Array.isArray(whole)) && whole.includes(String(part));
}
