import { expect, it } from 'vitest';
import { ShadowCache } from '../../../src/api/live/shadow-cache.js';
import { queryLabel } from '../../../src/api/live/wording.js';
import { parseQuery } from '../../../src/model/query.js';

it.each([
  [{ subject: '<http://example.org/a/traffic/route1>' }, 'traffic/route1'],
  [{ subject: '<http://example.org/x#me>', predicate: '<http://schema.org/name>' }, 'me name'],
  [{ category: 'fuel', at: { lat: 1, lon: 2 } }, 'fuel (nearest)'],
  [{ category: 'ice cream', in: 'Old Town' }, 'ice cream (in "old town")'],
  [{}, 'everything'],
])('labels %j', (input, label) => expect(queryLabel(parseQuery(input).key)).toBe(label));

it("gives a shadow cache a new copy of the agent's hit only if a peer could have sent one", () => {
  const world = { time: 90, reach: false };
  const shadow = new ShadowCache('lru', 100, { now: () => world.time }, { canReach: () => world.reach });
  const query = parseQuery({ subject: '<urn:a>' });
  const answer = { query, quads: [['urn:a', 'urn:b', 'urn:c']], issuedAt: 0, expiresAt: 100, sizeBytes: 1 };
  const hitsAfter = (change) => {
    Object.assign(world, change);
    shadow.asked({ query, answer, hit: true, turnaroundMs: 0, result: { source: 'cache', expiresAt: 100 } });
    return shadow.score.hits;
  };
  expect([{}, { reach: true }, { time: 189, reach: false }, { time: 190 }].map(hitsAfter)).toEqual([
    0, 0, 1, 1,
  ]);
});
