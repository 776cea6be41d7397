import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LOCATION_POLICIES } from '../../../src/cache/policies/location/index.js';
import { placeless, rig, scoped } from './rig.js';

const NAMES = LOCATION_POLICIES.map(({ name }) => name);
const BY_REGION = NAMES.filter((name) => !name.startsWith('p-'));

describe.each(NAMES)('%s', (name) => {
  it('holds its bound and gives finite weights on any mix of entries, moving or not', () => {
    const metres = fc.integer({ min: -3, max: 3 }).map((step) => 500 * step);
    const step = fc.tuple(
      fc.nat(4),
      metres,
      metres,
      fc.constantFrom(0, 200),
      fc.integer({ min: 1, max: 700 }),
    );
    const property = fc.property(fc.array(step, { minLength: 30 }), fc.boolean(), (steps, still) => {
      const { ask, cache, moveTo, weigh } = rig(name, 8, still ? { motion: undefined } : {});
      for (const [kind, x, y, radius, sizeBytes] of steps) {
        if (kind === 0 && !still) moveTo(x, y);
        const answer = kind === 1 ? placeless(`${x}:${y}`) : scoped(`${kind}`, x, y, radius);
        ask({ ...answer, sizeBytes, ...(kind === 2 && { scope: undefined }) }, kind);
        expect(cache.usedBytes).toBeLessThanOrEqual(800);
      }
      for (const entry of cache.values()) expect(Number.isFinite(weigh(entry).value)).toBe(true);
    });
    fc.assert(property, { seed: 1, numRuns: 15 });
  });

  it('evicts the entry that it weighs lowest', () => {
    const { ask, weigh, policy } = rig(name, 20);
    const entries = Array.from({ length: 20 }, (_, i) =>
      ask(scoped(`${i % 7}`, 3000 * Math.cos(i), 200 * i * Math.sin(i), 50 + 5 * i), 1 + i),
    );
    const incoming = { answer: scoped('6', 0, 0, 5000), sizeBytes: 100 };
    expect(weigh(policy.victim(incoming, 0)).value).toBe(
      Math.min(...entries.map((entry) => weigh(entry).value)),
    );
  });
});

describe('entries with no place', () => {
  it.each(BY_REGION)('leave %s in LRU order', (name) => {
    const { ask, evicted } = rig(name, 3);
    for (const key of 'abcadeb') ask(placeless(key));
    expect(evicted.map(({ query }) => query.subject)).toEqual(['urn:b', 'urn:c', 'urn:a']);
  });

  it.each(['pa', 'far', 'dmbcrp'])('neither starve the scopes of %s nor are starved by them', (name) => {
    const { ask, cache } = rig(name, 20);
    ask(scoped('prized', 0, 0, 5000));
    for (let i = 1; i <= 200; i++) ask(i % 2 ? placeless(i) : scoped('a', 300 * i, 0));
    const scopes = [...cache.values()].filter(({ answer }) => answer.scope);
    expect(scopes).toHaveLength(10);
    expect(scopes.map(({ answer }) => answer.scope.radiusMetres)).toContain(5000);
  });
});

it('takes the last point asked about for an unknown location', () => {
  const { ask, evicted } = rig('euclidean', 2, { motion: undefined });
  const answers = [scoped('a', 5000, 0), scoped('a', 0, 0), scoped('a', 6000, 0)];
  for (const answer of answers) ask(answer);
  expect(evicted).toEqual([answers[1]]);
});

it('weighs a bounded sample of a big cache, and still finds a light entry', () => {
  let weighed = 0;
  const { ask, evicted } = rig('angular', 2000, { interestIn: () => ({ utility: ++weighed && 1 }) });
  for (let i = 1; i <= 2000; i++) ask(scoped('a', 300 * i, 0));
  ask(scoped('a', 0, 0));
  expect(weighed).toBeLessThan(70);
  expect(Number(/:(\d+),/.exec(evicted[0].quads[0][0])[1])).toBeGreaterThan(300 * 1800);
});

describe('the Markov policies', () => {
  it.each(['mmcrp', 'dmbcrp'])('%s spares the predicted next place, though it is the farthest', (name) => {
    const { ask, moveTo, evicted } = rig(name, 4);
    const tour = [0, 9000, 3000, 2000, 0];
    for (const x of tour) {
      moveTo(x, 0);
      ask(scoped('a', x, 0));
    }
    ask(scoped('b', 0, 0));
    expect(evicted.map(({ quads }) => quads[0][0])).toEqual(['urn:place:3000,0']);
  });

  it('dmbcrp drops one large entry where mmcrp drops many small ones', () => {
    const dropped = ['mmcrp', 'dmbcrp'].map((name) => {
      const { ask, evicted } = rig(name, 10);
      for (let i = 1; i <= 5; i++) ask(scoped('a', 1000 + 1000 * i, 0));
      ask(scoped('a', 1000, 0, 100, { sizeBytes: 500 }));
      ask(scoped('b', 0, 0, 100, { sizeBytes: 450 }));
      return evicted.map(({ sizeBytes }) => sizeBytes);
    });
    expect(dropped).toEqual([[100, 100, 100, 100, 100], [500]]);
  });
});

it('angular swaps only for a gain, and wishes a dropped scope back once it is one', () => {
  const { ask, moveTo, policy } = rig('angular', 2);
  const wished = (leftBytes = 100) =>
    policy.forecast(0, { leftBytes, ratio: 1 }, () => true).candidate?.query;
  const distant = scoped('a', 9000, 0);
  ask(scoped('a', 300, 0));
  ask(scoped('a', 600, 0));
  expect(ask(distant)).toBeUndefined();
  expect(wished()).toBeUndefined();
  moveTo(8000, 0);
  expect(wished(99)).toBeUndefined();
  expect(wished()).toBe(distant.query);
  expect(ask(distant)).toBeDefined();
  expect(wished()).toBeUndefined();
});
