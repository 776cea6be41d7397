import type { Interest, PolicyContext } from './policy.js';

const NO_INTEREST: Interest = { utility: 1 };

/** The context of a cache that has no agent around it: no profile and no movement. */
export function plainContext(capacityBytes: number, overrides: Partial<PolicyContext> = {}): PolicyContext {
  return {
    capacityBytes,
    settings: {},
    motion: undefined,
    zone: 'UTC',
    interestIn: () => NO_INTEREST,
    agenda: [],
    topicShiftOf: () => 0,
    nextGap: () => undefined,
    ...overrides,
  };
}
