import { Parser } from 'n3';
import { quadConverter } from '../../formats/rdf/base.js';
import { isLiteral, type Quad, type Term, textOf } from '../../model/terms.js';
import type { QueryPlan } from './planning/plan.js';

export const JSON_RESULTS = 'application/sparql-results+json';
export const N_TRIPLES = 'application/n-triples';
/** What the engine can write for SELECT and ASK, and for CONSTRUCT and DESCRIBE. The first of each is the default. */
export const TABLE_TYPES = [
  JSON_RESULTS,
  'application/sparql-results+xml',
  'text/csv',
  'text/tab-separated-values',
];
export const GRAPH_TYPES = ['text/turtle', N_TRIPLES, 'application/rdf+xml', 'application/ld+json'];

/** A term in the SPARQL 1.1 Query Results JSON Format. */
export interface SparqlTerm {
  readonly type: 'uri' | 'literal' | 'bnode';
  readonly value: string;
  readonly datatype?: string;
  readonly 'xml:lang'?: string;
}

/** How far a result can be trusted. */
export interface SparqlStatus {
  /** Some of its data has expired, and nobody in reach had newer. */
  readonly stale: boolean;
  /** False if a provider did not answer, or nobody was in reach to ask. Rows may then be missing, or wrongly there. */
  readonly complete: boolean;
  /** The peers whose data it is known to lack. */
  readonly missing: readonly string[];
}

/** SPARQL 1.1 JSON results. CONSTRUCT and DESCRIBE bind `subject`, `predicate` and `object`. */
export interface SparqlResult extends SparqlStatus {
  readonly head: { readonly vars?: readonly string[] };
  /** Absent for ASK. */
  readonly results?: { readonly bindings: readonly Readonly<Record<string, SparqlTerm>>[] };
  /** Only for ASK. */
  readonly boolean?: boolean;
}

export function givesGraph(form: QueryPlan['form']): boolean {
  return form === 'construct' || form === 'describe';
}

export function graphAsJsonResults(nTriples: string): string {
  const quads: Quad[] = new Parser({ format: 'N-Triples' }).parse(nTriples).map(quadConverter());
  const bindings = quads.map(([subject, predicate, object]) => ({
    subject: jsonTermOf(subject),
    predicate: jsonTermOf(predicate),
    object: jsonTermOf(object),
  }));
  return JSON.stringify({ head: { vars: ['subject', 'predicate', 'object'] }, results: { bindings } });
}

function jsonTermOf(term: Term): SparqlTerm {
  if (term.startsWith('_:')) return { type: 'bnode', value: term.slice(2) };
  if (!isLiteral(term)) return { type: 'uri', value: term };
  const suffix = term.slice(term.lastIndexOf('"') + 1);
  const tag = suffix.startsWith('@')
    ? { 'xml:lang': suffix.slice(1) }
    : suffix
      ? { datatype: suffix.slice(2) }
      : {};
  return { type: 'literal', value: textOf(term), ...tag };
}
