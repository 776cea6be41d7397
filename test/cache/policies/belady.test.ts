import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Belady } from '../../../src/cache/policies/belady.js';
import { SemanticCache } from '../../../src/cache/semantic-cache.js';
import { Query } from '../../../src/model/query.js';

const about = (key, predicate = null) => new Query(`urn:test:${key}`, predicate, null);

/** One query a second; returns the hits. */
function play(queries, capacity, { ttlMs = () => Infinity, sizeOf = () => 1 } = {}) {
  const future = queries.map((query, index) => ({ at: index * 1000, query }));
  const cache = new SemanticCache(capacity, new Belady(future));
  return future.filter(({ at, query }) => {
    if (cache.get(query, at)) return true;
    const quads = [[query.subject, 'urn:test:p', '"x"']];
    const answer = { query, quads, sizeBytes: sizeOf(query) };
    cache.put({ answer, freshUntil: at + ttlMs(query), latencyMs: 1 }, at);
    return false;
  }).length;
}

/** The most hits that any choice of victims gets, by trying them all. */
function best(keys, capacity, held = []) {
  if (keys.length === 0) return 0;
  const [key, ...rest] = keys;
  if (held.includes(key)) return 1 + best(rest, capacity, held);
  const all = [...held, key];
  if (all.length <= capacity) return best(rest, capacity, all);
  return Math.max(...all.map((_, index) => best(rest, capacity, all.toSpliced(index, 1))));
}

test('with equal sizes, no choice of victims gets more hits', () => {
  const keys = fc.array(fc.integer({ min: 0, max: 4 }), { maxLength: 10 });
  fc.assert(
    fc.property(keys, fc.integer({ min: 1, max: 3 }), (asked, capacity) => {
      expect(
        play(
          asked.map((key) => about(key)),
          capacity,
        ),
      ).toBe(best(asked, capacity));
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('an entry that expires before its next use gives way to one that is needed later', () => {
  const ttlMs = ({ subject }) => (subject.endsWith('a') ? 1500 : Infinity);
  expect(
    play(
      [...'abab'].map((key) => about(key)),
      1,
      { ttlMs },
    ),
  ).toBe(1);
});

test('a wide answer is kept for the narrow query that it will serve', () => {
  const narrow = about('a', 'urn:test:p');
  expect(play([about('a'), about('b'), narrow, narrow, about('c')], 1)).toBe(2);
});

test('one large entry gives way to several small ones', () => {
  const sizeOf = ({ subject }) => (subject.endsWith('L') ? 3 : 1);
  expect(
    play(
      [...'LabcLabc'].map((key) => about(key)),
      3,
      { sizeOf },
    ),
  ).toBe(3);
});
