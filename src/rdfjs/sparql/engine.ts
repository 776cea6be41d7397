import type { QueryPlan } from './planning/plan.js';

/** The triples gathered for one query. An engine may keep them loaded for as long as it is handed the same object. */
export interface Dataset {
  readonly size: number;
  /** As N-Quads, in pieces. */
  serialise(signal: AbortSignal): Promise<string[]>;
}

/** What parses and evaluates SPARQL, somewhere that it can be stopped. Each platform has its own. */
export interface SparqlEngine {
  plan(text: string, signal: AbortSignal): Promise<QueryPlan>;
  /** The result, written in the format of that media type. */
  evaluate(text: string, dataset: Dataset, mediaType: string, signal: AbortSignal): Promise<string>;
  stop(): Promise<void>;
}
