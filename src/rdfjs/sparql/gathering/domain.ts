import { isLiteral, type Term, textOf, XSD } from '../../../model/terms.js';
import type { PatternTerm } from '../planning/plan.js';

const EXACT_NUMBER = /^(decimal|long|int|short|byte|unsigned\w+|\w*[iI]nteger)$/;
const OTHER_VALUE = /^(boolean|float|double|date\w*|time|g[A-Z]\w+|\w*[dD]uration)$/;

/**
 * The engine reads numbers, truth values and times by value, so that "01" and "1" are one integer to it, while a
 * provider matches spellings. Terms that the engine might take as equal have the same key.
 */
export function keyOf(term: Term): string {
  if (!isLiteral(term) || term.endsWith('"')) return term;
  const suffix = term.slice(term.lastIndexOf('"') + 1);
  if (!suffix.startsWith(`^^${XSD}`)) return term;
  const type = suffix.slice(`^^${XSD}`.length);
  if (EXACT_NUMBER.test(type)) return `#${Number(textOf(term))}`;
  return OTHER_VALUE.test(type) ? '#other' : term;
}

export function hasOneSpelling(term: Term): boolean {
  return keyOf(term) === term;
}

/** The values that a variable may take. It may hold more than the solutions use, but never fewer. */
export class Domain {
  readonly terms: ReadonlySet<Term>;
  private readonly valueKeys = new Set<string>();

  constructor(terms: Iterable<Term>) {
    this.terms = new Set(terms);
    for (const term of this.terms) if (!hasOneSpelling(term)) this.valueKeys.add(keyOf(term));
  }

  get size(): number {
    return this.terms.size;
  }

  has(term: Term): boolean {
    return this.terms.has(term) || (this.valueKeys.size > 0 && this.valueKeys.has(keyOf(term)));
  }

  /** Keeps the spellings of both. */
  intersect(other: Domain | undefined): Domain {
    if (!other) return this;
    return new Domain([...this.terms, ...other.terms].filter((term) => this.has(term) && other.has(term)));
  }
}

/** By variable. One that is not listed may take any value. */
export type Domains = ReadonlyMap<PatternTerm, Domain>;

export function unionOf(domains: readonly Domain[]): Domain {
  return new Domain(domains.flatMap(({ terms }) => [...terms]));
}

export function only(domains: Domains, variables: readonly PatternTerm[]): Domains {
  return new Map([...domains].filter(([variable]) => variables.includes(variable)));
}
