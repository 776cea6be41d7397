import { narrow } from '../../cache/containment.js';
import type { Answer } from '../../model/answer.js';
import type { Query } from '../../model/query.js';
import type { Result, Stats } from '../reports.js';

/** The reply to `query` from an answer that contains it. */
export function resultOf(
  query: Query,
  answer: Answer,
  expiresAt: number,
  source: Result['source'],
  stale = false,
): Result {
  const quads = answer.query === query ? answer.quads : (narrow(answer, query) ?? []);
  return { source, stale, provider: answer.provider, quads, expiresAt };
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
