import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exp, log } from '../../../src/cache/policies/adaptive/routine/fast-math.js';

const within = (min, max) => fc.double({ min, max, noNaN: true });

test('the table logarithm is within 0.0005', () => {
  const property = fc.property(within(1e-9, 1e9), (x) => Math.abs(log(x) - Math.log(x)) < 0.0005);
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('the table power is within 0.05%, and finite for any exponent', () => {
  const property = fc.property(within(-64, 64), (x) => Math.abs(exp(x) / Math.exp(x) - 1) < 0.0005);
  fc.assert(property, { seed: 1, numRuns: 2000 });
  expect([exp(-Infinity), exp(Infinity)]).toEqual([exp(-64), exp(64)]);
});
