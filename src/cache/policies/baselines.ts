import { POLICIES } from './registry.js';

export const BASELINES = Object.fromEntries(
  POLICIES.filter((policy) => policy.isBaseline).map(({ name, create }) => [name, create]),
);
