import type { Term } from '../../../model/terms.js';

// A plan is what gathering needs to know of a query: its triple patterns, and how values pass between them. It is
// plain data, so that it can come from another thread.

/** A term, or a variable spelt `?name`. No term starts with `?`. */
export type PatternTerm = Term;

export function isVariable(slot: PatternTerm): boolean {
  return slot.startsWith('?');
}

export type TriplePattern = readonly [subject: PatternTerm, predicate: PatternTerm, object: PatternTerm];

export type PropertyPath =
  /** One triple. A null predicate is any, which covers a negated property set. */
  | { readonly kind: 'link'; readonly predicate: Term | null }
  | { readonly kind: 'sequence' | 'alternative'; readonly items: readonly PropertyPath[] }
  | { readonly kind: 'inverse'; readonly item: PropertyPath }
  | {
      readonly kind: 'repeat';
      readonly item: PropertyPath;
      readonly allowsZero: boolean;
      readonly allowsMany: boolean;
    };

export interface PathPattern {
  readonly kind: 'path';
  readonly subject: PatternTerm;
  readonly path: PropertyPath;
  readonly object: PatternTerm;
  readonly isInNamedGraph: boolean;
}

export interface Subquery {
  readonly kind: 'subquery';
  readonly where: GroupPlan;
  /** The variables whose values pass out of it. */
  readonly exported: readonly PatternTerm[];
  /** Those whose values may be passed in. None may under LIMIT or OFFSET, which would then pick other rows. */
  readonly imported: readonly PatternTerm[];
  /** An aggregate may give a row even when nothing matches. */
  readonly isAggregated: boolean;
}

/** A part of a group that every solution must match. */
export type Join =
  | PathPattern
  | Subquery
  | { readonly kind: 'union'; readonly branches: readonly GroupPlan[] }
  /** The whole dataset, for `GRAPH` with a body that could match any graph without reading a triple. */
  | { readonly kind: 'everything' };

/** A part that only extends or removes solutions: OPTIONAL, MINUS or EXISTS. */
export interface Dependent {
  readonly group: GroupPlan;
  /** The variables that are sure to be bound when it is evaluated. Only their values may narrow it. */
  readonly bound: readonly PatternTerm[];
}

export interface GroupPlan {
  /** Variables that VALUES, BIND or FILTER holds to a list of terms. */
  readonly values: readonly (readonly [variable: PatternTerm, terms: readonly Term[]])[];
  readonly triples: readonly TriplePattern[];
  readonly joins: readonly Join[];
  readonly dependents: readonly Dependent[];
  /** The variables that every solution binds. */
  readonly bound: readonly PatternTerm[];
}

export interface QueryPlan {
  readonly form: 'select' | 'ask' | 'construct' | 'describe';
  readonly where: GroupPlan;
  /** What DESCRIBE describes. */
  readonly described: readonly PatternTerm[];
  /** False if it calls RAND, NOW or the like, so that a result cannot be used twice. */
  readonly isRepeatable: boolean;
}
