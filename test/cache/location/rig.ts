import { policyNamed } from '../../../src/cache/policies/registry.js';
import { plainContext } from '../../../src/cache/policy-context.js';
import { SemanticCache } from '../../../src/cache/semantic-cache.js';
import { placeToQuads } from '../../../src/geo/places.js';
import { Plane } from '../../../src/geo/sphere.js';
import { parseQuery } from '../../../src/model/query.js';

const plane = new Plane({ lat: 60, lon: 179.999 });

/** Metres east and north of an origin beside the date line. */
export const xy = (x, y) => plane.pointAt(x, y);

export const eastward = (x = 0, y = 0) => ({ at: xy(x, y), headingDegrees: 90, speedMetresPerSecond: 10 });

export function scoped(item, x, y, radiusMetres = 100, more = {}) {
  const at = xy(x, y);
  return {
    query: parseQuery({ category: item, at }),
    quads: placeToQuads({ id: `urn:place:${x},${y}`, name: '', ...at }),
    scope: { kind: 'circle', centre: at, radiusMetres },
    sizeBytes: 100,
    ...more,
  };
}

export const placeless = (name) => ({
  query: parseQuery({ subject: `<urn:${name}>` }),
  quads: [],
  sizeBytes: 100,
});

/** A real cache under one policy, whose owner starts at the origin, going east. */
export function rig(name, entries, overrides = {}) {
  const context = plainContext(100 * entries, { motion: eastward(), ...overrides });
  const policy = policyNamed(name)(context);
  const evicted = [];
  const cache = new SemanticCache(100 * entries, policy, ({ answer }) => evicted.push(answer));
  let now = 0;
  cache.get(placeless('start').query, now);
  return {
    cache,
    policy,
    evicted,
    moveTo(x, y) {
      context.motion = eastward(x, y);
      policy.moved?.(context.motion, now);
    },
    ask(answer, afterSeconds = 10) {
      now += 1000 * afterSeconds;
      return cache.get(answer.query, now) ?? cache.put({ answer, freshUntil: Infinity, latencyMs: 1 }, now);
    },
    weigh: (entry) => policy.weigh(entry, now),
  };
}
