import { test } from 'vitest';

/** A slow test of a path that a quicker one also crosses. It runs with `LONG_TESTS=1`, to keep CI under 10 minutes. */
export const longTest = test.runIf(process.env.LONG_TESTS);
