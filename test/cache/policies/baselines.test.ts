import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FrequencySketch, hashOf } from '../../../src/cache/policies/parts/frequency-sketch.js';
import { isBaseline, POLICY_NAMES, policyNamed } from '../../../src/cache/policies/registry.js';
import { plainContext } from '../../../src/cache/policy-context.js';
import { SemanticCache } from '../../../src/cache/semantic-cache.js';
import { Query } from '../../../src/model/query.js';
import { hasSharedData, sharedData } from '../../support/shared-data.js';

function cacheOf(name, capacityBytes, settings = {}) {
  const policy = policyNamed(name)(plainContext(capacityBytes, { settings }));
  const cache = new SemanticCache(capacityBytes, policy);
  const queryOf = (key) => new Query(`k:${key}`, null, null);
  const ask = (
    key,
    { sizeBytes = 1, provider = 'p', connectMs = 10, transferMs = 0, now = 0, ttlMs = Infinity } = {},
  ) => {
    const query = queryOf(key);
    if (cache.get(query, now)) return true;
    const answer = { query, quads: [], provider, sizeBytes };
    const fetched = { answer, freshUntil: now + ttlMs, connectMs, latencyMs: connectMs + transferMs };
    policy.fetched?.(fetched);
    cache.put(fetched, now);
    return false;
  };
  return {
    cache,
    policy,
    ask,
    play: (keys) => [...keys].filter((key) => ask(key)).length,
    kept: () =>
      [...cache.values()]
        .map((entry) => entry.answer.query.subject.slice(2))
        .sort()
        .join(''),
    weigh: (key) => policy.weigh(cache.withKey(queryOf(key).key), 0),
  };
}

const keptAfter = (name, capacity, keys) => {
  const { play, kept } = cacheOf(name, capacity);
  play(keys);
  return kept();
};

describe('each policy', () => {
  it('lfu drops the least used, and of equals the one used longest ago', () => {
    expect(keptAfter('lfu', 3, 'aabcd')).toBe('acd');
    expect(keptAfter('lfu', 2, 'abbac')).toBe('ac');
  });

  it('gdsf drops the large before the small, and ages out what was once popular', () => {
    const { ask, kept } = cacheOf('gdsf', 10);
    ask('a', { sizeBytes: 2 });
    ask('b', { sizeBytes: 8 });
    ask('c', { sizeBytes: 2 });
    expect(kept()).toBe('ac');
    expect(keptAfter('gdsf', 2, 'aaabcd')).toBe('ad');
    expect(keptAfter('gdsf', 2, 'aaabcde')).toBe('de');
  });

  it('hybrid weighs by its formula, with smoothed estimates', () => {
    const { ask, weigh } = cacheOf('hybrid', 1e6);
    ask('a', { sizeBytes: 4096, connectMs: 100, transferMs: 64 });
    ask('a');
    ask('b', { sizeBytes: 4096, connectMs: 180, transferMs: 32 });
    expect(weigh('a').value).toBeCloseTo(((110 + 8192 / 72) * 2 ** 0.9) / 4096, 12);
  });

  it("hybrid keeps what is far, and follows a provider's new estimate", () => {
    const { ask, kept } = cacheOf('hybrid', 3, { smoothing: 1 });
    ask('a', { provider: 'far', connectMs: 500 });
    ask('b', { provider: 'near', connectMs: 5 });
    ask('c', { provider: 'middle', connectMs: 50 });
    ask('d', { provider: 'middle', connectMs: 50 });
    expect(kept()).toBe('acd');
    ask('e', { provider: 'far', connectMs: 1 });
    expect(kept()).toBe('cde');
  });

  it('sieve spares a visited entry once, and its hand goes on from where it stopped', () => {
    expect(keptAfter('sieve', 3, 'abcad')).toBe('acd');
    expect(keptAfter('sieve', 3, 'abcadef')).toBe('aef');
  });

  it('s3-fifo sends a key that it shed lately to the main queue', () => {
    const { play, weigh } = cacheOf('s3-fifo', 4);
    play('abcdea');
    expect([weigh('a').terms.inMain, weigh('e').terms.inMain]).toEqual([1, 0]);
  });

  it.each(['s3-fifo', 'w-tinylfu', 'sieve', 'lfu'])('%s keeps its favourites through a scan', (name) => {
    expect(keptAfter(name, 4, 'abababcdefghijklmnop')).toMatch(/^ab/);
  });

  it('w-tinylfu widens its window when only recency helps', () => {
    // Keys come back within 100 new keys of their first request, and never after.
    const keys = Array.from({ length: 20_000 }, (_, index) => [index, index - ((index * 37) % 100)]).flat();
    const hits = (settings) => cacheOf('w-tinylfu', 200, settings).play(keys);
    expect(hits({})).toBeGreaterThan(hits({ stepShare: 0 }) * 1.2);
  });

  it('the sketch keeps its counts as it grows, and halves them after a sample', () => {
    const sketch = new FrequencySketch(10);
    sketch.fit(4);
    for (let count = 0; count < 8; count++) sketch.increment(hashOf('a'));
    sketch.fit(1000);
    expect(sketch.frequency(hashOf('a'))).toBe(8);
    for (let key = 0; key < 10_000; key++) sketch.increment(hashOf(`other ${key}`));
    expect(sketch.frequency(hashOf('a'))).toBe(4);
  });
});

describe.each(POLICY_NAMES.filter((name) => isBaseline(name) && name !== 'lru'))('%s', (name) => {
  it('counts bytes rightly and weighs every entry, whatever the sizes and lifetimes', () => {
    const request = fc.record({
      key: fc.nat(25),
      sizeBytes: fc.integer({ min: 1, max: 60 }),
      provider: fc.constantFrom('p', 'q', 'r'),
      ttlMs: fc.constantFrom(3, 20, Infinity),
    });
    const requests = fc.array(request, { maxLength: 200, size: 'max' });
    const holds = fc.property(fc.integer({ min: 1, max: 400 }), requests, (capacity, asked) => {
      const { cache, policy, ask } = cacheOf(name, capacity);
      asked.forEach(({ key, ...rest }, now) => {
        ask(key, { ...rest, now });
        const bytes = [...cache.values()].reduce((sum, entry) => sum + entry.sizeBytes, 0);
        if (bytes !== cache.usedBytes || bytes > capacity) expect.fail(`holds ${bytes} of ${capacity} bytes`);
      });
      for (const entry of cache.values()) expect(policy.weigh(entry, 0).value).toBeGreaterThanOrEqual(0);
    });
    fc.assert(holds, { seed: 1, numRuns: 40 });
  });

  it('learns a favourite in a cache of two entries', () => {
    const { play } = cacheOf(name, 2);
    expect(play('aaabacadaeafagaha')).toBe(9);
  });
});

it.skipIf(!hasSharedData)('gives these hits on the web keys at 300 and 3,000 entries', () => {
  const keys = gunzipSync(readFileSync(sharedData('web12-keys.txt.gz')))
    .toString()
    .trim()
    .split('\n');
  const hits = POLICY_NAMES.filter((name) => isBaseline(name) && name !== 'lru').map((name) => [
    name,
    [300, 3000].map((size) => cacheOf(name, size).play(keys)),
  ]);
  expect(Object.fromEntries(hits)).toEqual({
    hybrid: [30047, 71397],
    lfu: [30047, 71397],
    gdsf: [51928, 74550],
    'w-tinylfu': [50980, 74430],
    's3-fifo': [50805, 75254],
    sieve: [49558, 74750],
  });
});
