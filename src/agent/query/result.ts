import { narrow } from '../../cache/containment.js';
import type { Held } from '../../model/answer.js';
import type { Query } from '../../model/query.js';
import type { Result, Stats } from '../reports.js';
import { isComposed } from './origins/parts.js';

const NOBODY: readonly string[] = Object.freeze([]);

/** The reply to `query` from an answer that contains it. */
export function resultOf(query: Query, held: Held, source: Result['source'], missing = NOBODY): Result {
  const { answer, freshUntil: expiresAt } = held;
  const { provider } = answer;
  const quads = answer.query === query ? answer.quads : (narrow(answer, query) ?? []);
  const origins = isComposed(answer) ? answer.origins : [provider];
  return {
    source,
    stale: false,
    provider,
    origins,
    missing,
    complete: missing.length === 0,
    quads,
    expiresAt,
  };
}

export function emptyStats(): Stats {
  return {
    requests: 0,
    hits: 0,
    answered: 0,
    staleAnswers: 0,
    bytesAsked: 0,
    bytesFetched: 0,
    bytesPrefetched: 0,
    bytesPrefetchedUnused: 0,
    bytesPacked: 0,
    prefetches: 0,
    evictions: 0,
  };
}
