export type Scalar = string | number | boolean;
export type FactValue = Scalar | readonly string[] | undefined;

export const ORDERINGS = ['lessThan', 'lessThanInclusive', 'greaterThan', 'greaterThanInclusive'] as const;
export const OPERATORS = [
  'equal',
  'notEqual',
  'in',
  'notIn',
  'contains',
  'doesNotContain',
  ...ORDERINGS,
] as const;
export type Operator = (typeof OPERATORS)[number];

export interface Comparison {
  readonly fact: string;
  readonly operator: Operator;
  readonly value: Scalar | Scalar[] | { readonly fact: string };
}

export type Group = { all: Condition[] } | { any: Condition[] } | { not: Condition };
export type Condition = Group | Comparison;

/** What a rule is tried on: the situation as a whole, each activity, or each liked or disliked topic. */
export type RuleScope = 'global' | 'activity' | 'topic';

export type Effect =
  | { readonly kind: 'set'; readonly value: number | 'nearness' }
  | { readonly kind: 'add'; readonly add: number }
  | { readonly kind: 'prefetch' }
  | { readonly kind: 'hold' };

/** A checked rule, with its names and text values in the form that facts have. */
export interface Rule {
  readonly name: string;
  readonly priority: number;
  readonly scope: RuleScope;
  readonly conditions: Group;
  readonly effect: Effect;
  /** The activity or topic that it acts on, if not the one that it was tried on. */
  readonly target: string | undefined;
}

export function comparisonsIn(condition: Condition): Comparison[] {
  if ('fact' in condition) return [condition];
  if ('not' in condition) return comparisonsIn(condition.not);
  return ('all' in condition ? condition.all : condition.any).flatMap(comparisonsIn);
}

/** The fact that a test compares with, if it does not compare with a constant. */
export function otherFactOf({ value }: Comparison): string | undefined {
  return typeof value === 'object' && 'fact' in value ? value.fact : undefined;
}
