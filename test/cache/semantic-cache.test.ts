import fc from 'fast-check';
import { expect, test } from 'vitest';
import { POLICY_NAMES, policyNamed } from '../../src/cache/policies/registry.js';
import { plainContext } from '../../src/cache/policy-context.js';
import { SemanticCache } from '../../src/cache/semantic-cache.js';
import { Query } from '../../src/model/query.js';

const cacheOf = (policy, bytes) => new SemanticCache(bytes, policyNamed(policy)(plainContext(bytes)));
const DATA = ['s:1', 's:2', 's:3'].flatMap((s) =>
  ['p:1', 'p:2'].flatMap((p) => ['"a"', '"b c"'].map((o) => [s, p, o])),
);

function fetched(query, sizeBytes, freshUntil) {
  const quads = DATA.filter((quad) => query.matches(quad));
  return {
    answer: { query, quads, provider: 'p', issuedAt: 0, expiresAt: freshUntil, sizeBytes },
    freshUntil,
    latencyMs: 9,
  };
}

const step = fc.record({
  query: fc
    .tuple(
      fc.constantFrom('s:1', 's:2', 's:3', null),
      fc.constantFrom('p:1', 'p:2', null),
      fc.constantFrom('"a"', '"b c"', null),
    )
    .map((terms) => new Query(...terms)),
  action: fc.constantFrom('ask', 'ask', 'ask', 'prefetch', 'invalidate'),
  sizeBytes: fc.constantFrom(1, 10, 10, 35, 100, 101),
  ttlMs: fc.constantFrom(500, 5000, 1e7, Infinity),
  waitMs: fc.constantFrom(0, 700, 1e6),
});

test.each(POLICY_NAMES)(
  '%s keeps the bound and the count, and a hit is fresh and contains the query',
  (policy) => {
    const holds = (steps) => {
      const cache = cacheOf(policy, 100);
      let now = 0;
      for (const { query, action, sizeBytes, ttlMs, waitMs } of steps) {
        now += waitMs;
        const wanted = DATA.filter((quad) => query.matches(quad));
        const contains = (entry) =>
          entry.freshUntil > now && wanted.every((quad) => entry.answer.quads.includes(quad));
        const hit = action === 'ask' ? cache.get(query, now) : undefined;
        if (action === 'ask') expect(hit ? contains(hit) : ![...cache.values()].some(contains)).toBe(true);
        if (action === 'invalidate') {
          for (const entry of cache.overlapping(query)) cache.drop(entry, 'invalidated', now);
          expect(cache.peek(query, now)).toBeUndefined();
        } else if (!hit) cache.put(fetched(query, sizeBytes, now + ttlMs), now, action === 'ask' ? 1 : 0);
        const bytes = [...cache.values()].reduce((sum, entry) => sum + entry.sizeBytes, 0);
        expect([cache.usedBytes, bytes <= 100]).toEqual([bytes, true]);
      }
    };
    fc.assert(fc.property(fc.array(step, { minLength: 40, maxLength: 80 }), holds), { seed: 1, numRuns: 25 });
  },
);

test('an expired entry goes before the one that the policy would pick', () => {
  const cache = cacheOf('lru', 20);
  const [old, short, fresh] = ['s:1', 's:2', 's:3'].map((subject) => new Query(subject, null, null));
  cache.put(fetched(old, 10, Infinity), 0);
  cache.put(fetched(short, 10, 1000), 0);
  cache.put(fetched(fresh, 10, Infinity), 1000);
  expect([...cache.values()].map(({ key }) => key)).toEqual([old.key, fresh.key]);
});

test('a wider answer that lacks the triple is no hit, since another provider may have it', () => {
  const cache = cacheOf('lru', 20);
  cache.put(fetched(new Query(null, 'p:1', null), 10, Infinity), 0);
  expect(cache.get(new Query('s:9', 'p:1', null), 0)).toBeUndefined();
});
