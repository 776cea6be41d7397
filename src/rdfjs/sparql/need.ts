import type { Agent } from '../../agent/agent.js';
import type { Holding, Item, NeedKind } from '../../agent/hoard/needs/item.js';
import { NOT_HELD } from '../../agent/hoard/needs/item.js';
import type { Lookup } from '../../agent/query/lookup.js';
import { LimitError, NoProviderError } from '../../model/errors.js';
import { Query } from '../../model/query.js';
import type { LookUp } from './gathering/lookups.js';
import { SPARQL_LIMITS } from './limits.js';
import type { Sparql } from './sparql.js';

/** Lets `pack` cover an activity's SPARQL queries. Each is held when every pattern that it gathers is. */
export function sparqlNeeds(
  agent: Pick<Agent, 'lookup'>,
  sparql: Sparql,
  canReach: (query: Query) => boolean,
): NeedKind {
  const itemOf = (text: string): Item => ({
    name: text,
    canReach: () => canReach(new Query(null, null, null)),
    async inspect({ private: isPrivate }) {
      const lookUp: LookUp = (query, options) =>
        agent.lookup(query, { ...options, cacheOnly: true, private: isPrivate });
      return holdingOf(await sparql.gather(text, lookUp));
    },
    async fetch({ signal, reason, explicit, private: isPrivate, neededUntil, maxBytes, keep }) {
      const used = await sparql.gather(
        text,
        (query, options) => {
          if (options.cacheOnly) return agent.lookup(query, { ...options, private: isPrivate });
          keep(query);
          const limitBytes = Math.min(maxBytes, options.maxBytes ?? maxBytes);
          return agent.lookup(query, {
            ...options,
            maxBytes: limitBytes,
            reason,
            private: isPrivate,
            // The owner's own pack looks for changes even in what is fresh.
            freshPast: explicit ? Infinity : neededUntil - 1,
          });
        },
        { signal, timeoutMs: SPARQL_LIMITS.maxTimeoutMs },
      );
      if (weightOf(used) > maxBytes) throw new LimitError('its data is larger than the room in the cache');
      if (!used.every(({ complete }) => complete))
        throw new NoProviderError('not every provider of its data is in reach');
    },
  });
  return { name: 'sparql', itemsOf: ({ sparql: queries = [] }) => queries.map(itemOf) };
}

function holdingOf(used: readonly Lookup[]): Holding {
  if (used.length > 0 && !used.some(({ known }) => known)) return NOT_HELD;
  const isWhole = used.every(({ complete }) => complete);
  const expiresAt = used.reduce((first, lookup) => Math.min(first, lookup.expiresAt), Infinity);
  return {
    held: isWhole ? 'whole' : 'partial',
    weightBytes: isWhole ? weightOf(used) : undefined,
    usableUntil: expiresAt,
    refreshAt: expiresAt,
    entries: used.flatMap(({ entries }) => entries),
    remark: isWhole
      ? undefined
      : 'some of its patterns have not been fetched; pack again with their providers in reach',
  };
}

/** An entry that holds several of the patterns counts once. Own providers take no room. */
function weightOf(used: readonly Lookup[]): number {
  const sizes = new Map(
    used.flatMap(({ entries: [entry], sizeBytes }) => (entry ? [[entry.key, sizeBytes] as const] : [])),
  );
  return [...sizes.values()].reduce((sum, bytes) => sum + bytes, 0);
}
