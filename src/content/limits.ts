import { MiB } from '../model/limits.js';

export const FILE_LIMITS = {
  blockBytes: 2 * MiB,
  /** In one provided folder. */
  files: 100_000,
  /** The listing and the tables of blocks of one file or folder, which are held in memory. */
  indexBytes: 64 * MiB,
  /** How many skipped or conflicting paths are named. */
  namedPaths: 100,
} as const;
