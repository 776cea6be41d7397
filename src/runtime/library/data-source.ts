import type * as RDF from '@rdfjs/types';
import type { Prefixes, Quad, Term } from '../../model/terms.js';

/** RDF/JS quads, or the tuples that results have. */
export type Quads =
  Iterable<RDF.BaseQuad | Quad> | AsyncIterable<RDF.BaseQuad | Quad> | RDF.Stream<RDF.BaseQuad>;

/** A triple pattern, with null for each open term. */
export interface Pattern {
  readonly subject: Term | null;
  readonly predicate: Term | null;
  readonly object: Term | null;
}

interface DataSourceOptions {
  /** What `status` lists it as. */
  readonly name?: string;
  /** How long its answers stay fresh. By default the agent's `ttlMs`. */
  readonly ttlMs?: number;
  /** `paired` keeps it from all but paired devices and swarm members. Public by default. */
  readonly audience?: 'public' | 'paired';
  /** For `topics`, and for queries made on this agent. */
  readonly prefixes?: Prefixes;
  /**
   * What a function or a Source is asked about: namespaces of subjects, such as `https://example.org/bus/`, and
   * predicates. Left out, it is asked everything.
   */
  readonly topics?: readonly string[];
}

/** Quads in memory, or anything with an RDF/JS `match`, which is then asked at each query. */
export interface QuadSource extends DataSourceOptions {
  readonly quads: Quads | RDF.Source<RDF.BaseQuad> | RDF.DatasetCore<RDF.BaseQuad>;
}

export interface FunctionSource extends DataSourceOptions {
  /** Gives the quads for a pattern, or nothing if it is not about its data. Quads that do not match are left out. */
  readonly answer: (
    query: Pattern,
    options: { readonly signal: AbortSignal },
  ) => Quads | undefined | Promise<Quads | undefined>;
}

/** Data that a program provides. */
export type DataSource = QuadSource | FunctionSource;

/** A data source that is being provided. */
export interface DataSourceHandle {
  /** Says that its data has changed, so that subscribers here and on peers hear of it. An array is read again. */
  changed(): void;
  /** Stops providing it. Peers keep the answers that they hold until those expire. */
  withdraw(): void;
}
