import type { SemanticCache } from '../../../cache/semantic-cache.js';
import { isFileQuery } from '../../../files/content/queries.js';
import type { Held } from '../../../model/answer.js';
import type { Query } from '../../../model/query.js';
import { quadsFor } from './merge-origins.js';
import { originOf, partsOf } from './parts.js';

/** Each origin's best part for a query, from all the entries that contain it: a fresh one, and then the newest. */
export function heldParts(cache: SemanticCache, query: Query, now: number): Held[] {
  if (isFileQuery(query)) return [];
  const best = new Map<string, Held>();
  for (const entry of cache.containing(query)) {
    for (const part of partsOf(entry)) {
      const rival = best.get(originOf(part));
      if ((!rival || isBetter(part, rival, now)) && quadsFor(part.answer, query))
        best.set(originOf(part), part);
    }
  }
  return [...best.values()];
}

function isBetter(part: Held, rival: Held, now: number): boolean {
  const isFresh = part.freshUntil > now;
  return isFresh === rival.freshUntil > now ? part.answer.issuedAt > rival.answer.issuedAt : isFresh;
}
