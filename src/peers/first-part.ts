import type { Fetched } from '../model/answer.js';
import { NoProviderError } from '../model/errors.js';
import type { Gathered } from '../model/network.js';
import type { Query } from '../model/query.js';

/** The best single part, for a caller that knows of one origin only. */
export function firstPart(query: Query, { parts, missing, absent }: Gathered): Fetched {
  const part = parts.find(({ answer }) => answer.quads.length > 0) ?? parts[0];
  if (part) return part;
  const why = missing.length > 0 ? 'answered in time' : absent.length > 0 ? 'has an answer' : 'provides it';
  throw new NoProviderError(`no provider for ${query.key}: no peer in reach ${why}`);
}
