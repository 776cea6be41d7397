export const KiB = 1024;
export const MiB = 1024 * KiB;

/** The limits that more than one layer enforces. `docs/limits.md` states them for users. */
export const LIMITS = {
  termCharacters: 4096,
  answerBytes: 128 * MiB,
  nearestK: 1000,
  historyRecords: 10_000,
  subscriptions: 256,
} as const;
