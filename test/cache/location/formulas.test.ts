import { describe, expect, it } from 'vitest';
import { MAX_METRES } from '../../../src/cache/policies/location/parts/viewpoint.js';
import { rig, scoped, xy } from './rig.js';

const AREA = Math.PI * 100 ** 2;
/** After one query, ten seconds from the start. */
const P = 0.25 / 10;

function expectWeight(name, answer, value, overrides) {
  const { ask, weigh } = rig(name, 10, overrides);
  expect(weigh(ask(answer)).value / value).toBeCloseTo(1, 3);
}

describe('costs', () => {
  it.each([
    ['p-i', 600, 800, P],
    ['pa', 600, 800, P * AREA],
    ['paid-u', -600, 800, (P * AREA) / 900],
    ['paid-d', 600, 800, (P * AREA) / 900],
    ['paid-d', -600, 800, (P * AREA) / 900 / MAX_METRES],
    ['paid-d', -30, 0, (P * AREA) / 70],
    ['far', 600, 800, -900],
    ['far', -600, 800, -900 - MAX_METRES],
    ['euclidean', 600, -800, -1000],
    ['manhattan', 600, -800, -1400],
    ['pine-crp', 600, 800, (P * Math.sqrt(AREA)) / 1000],
    ['pprrp', 500, 0, (P * AREA) / 100 / 400],
    ['pprrp', 1800, 0, (P * AREA) / 100 / 1000],
    ['pprrp', -500, 0, (P * AREA) / 100 / 1400],
    ['wprrp', 500, 0, (P * AREA) / 100 / 400],
    ['wprrp', -20, 300, (P * AREA) / 100 / (2 * 200.67)],
    ['wprrp', 3000, 0, (P * AREA) / 100 / (3 * 2900)],
    ['wprrp', -500, 0, (P * AREA) / 100 / (4 * 400)],
    ['angular', 0, 500, (P * AREA) / (0.5 * 400 + 0.5 * 90) / 10],
  ])('%s weighs a circle at %d, %d', (name, x, y, value) => expectWeight(name, scoped('a', x, y), value));

  it('measures a polygon to its nearest corner', () => {
    const scope = { kind: 'polygon', corners: [xy(300, -400), xy(900, -400), xy(900, 600), xy(300, 600)] };
    expectWeight('paid-u', scoped('a', 600, 0, 0, { scope }), (P * 600_000) / 500);
  });

  it('gives pine-crp the density and the way by road', () => {
    const discs = [{ centre: xy(1000, 0), radiusMetres: 50 }];
    const scope = { kind: 'road', discs, density: 2, approaches: [{ from: xy(0, 100), metres: 3000 }] };
    expectWeight('pine-crp', scoped('a', 1000, 0, 0, { scope }), (P * 2) / 3100);
  });

  it('lets the profile set the supplement of angular', () => {
    expectWeight('angular', scoped('a', 500, 0), (P * AREA) / 200, { interestIn: () => ({ utility: 10 }) });
  });
});

describe('access probability', () => {
  it('ages by item for p-i and by value for p-v', () => {
    const probabilities = ['p-i', 'p-v'].map((name) => {
      const { ask, weigh } = rig(name, 10);
      const entry = ask(scoped('a', 0, 0));
      ask(scoped('a', 0, 0), 10);
      ask(scoped('a', 900, 0), 5);
      ask(scoped('a', 0, 0), 20);
      return weigh(entry).value;
    });
    expect(probabilities[0]).toBeCloseTo(0.25 / 20 + 0.75 * (0.25 / 5 + 0.75 * (P + 0.75 * P)), 9);
    expect(probabilities[1]).toBeCloseTo(0.25 / 25 + 0.75 * P, 9);
  });

  it('outlasts eviction, and survives a burst', () => {
    const { ask, weigh } = rig('p-i', 1);
    ask(scoped('a', 0, 0));
    ask(scoped('b', 0, 0), 0);
    expect(weigh(ask(scoped('a', 0, 0), 0)).value).toBeCloseTo(0.25 + 0.75 * P, 9);
  });
});
