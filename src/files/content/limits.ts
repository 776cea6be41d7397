import { MiB } from '../../model/limits.js';

export const FILE_LIMITS = {
  blockBytes: 2 * MiB,
  /** In all that one device provides. It may have as many folders besides. */
  files: 1_000_000,
  /** In the manifest of one folder, which is how a peer without the catalogue is told of it. */
  listedFiles: 100_000,
  /** The listing and the tables of blocks of one file or folder, which are held in memory. */
  indexBytes: 64 * MiB,
  /** How many skipped or conflicting paths are named. */
  namedPaths: 100,
} as const;
