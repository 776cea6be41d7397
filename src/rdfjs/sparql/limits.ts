import { KiB, MiB } from '../../model/limits.js';
import { SECOND_MS } from '../../util/clock.js';

/** What one SPARQL query may take. Past any of them it is stopped with a `LimitError`. */
export const SPARQL_LIMITS = {
  queryCharacters: 64 * KiB,
  defaultTimeoutMs: 30 * SECOND_MS,
  maxTimeoutMs: 600 * SECOND_MS,
  /** Of the answers to its patterns. */
  gatheredTriples: 1_000_000,
  gatheredBytes: 128 * MiB,
  resultCharacters: 64 * MiB,
  /** How much the process may grow while the engine works on it. */
  engineBytes: 1024 * MiB,
  /** Running or waiting for the engine, on one node. */
  concurrentQueries: 64,
} as const;
