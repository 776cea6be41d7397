import type { Answer } from '../../../../model/answer.js';

/** Names one value of an item. Queries from different points of a scope get the same value, and so the same key. */
export function valueKeyOf({ query, scope, quads }: Answer): string {
  return scope ? `${quads.length} ${quads[0]?.[0]} ${query.patternKey}` : query.key;
}
