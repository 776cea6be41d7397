import { FileError } from './content/errors.js';
import type { Files, Survey } from './types.js';

function refuse(path: string): Promise<never> {
  return Promise.reject(new FileError('UNREACHABLE', `${path} is not held, and nobody in reach provides it`));
}

const UNKNOWN: Survey = {
  known: false,
  held: 'none',
  sizeBytes: 0,
  heldBytes: 0,
  fileCount: 0,
  weightBytes: 0,
  heldWeightBytes: 0,
  canFetch: false,
  isLacking: false,
  warnings: [],
  checkedAt: undefined,
  refreshAt: Infinity,
};

/** For an agent that has nowhere to keep blocks, as in a simulation. */
export const NO_FILES: Files = {
  list: async () => [],
  browse: async () => [],
  catalogue: () => [],
  file: () => undefined,
  survey: () => UNKNOWN,
  sources: () => [],
  doubts: () => [],
  held: () => [],
  edits: () => [],
  pin() {},
  refreshNames: async () => {},
  check: async () => {},
  evict: async () => 0,
  watch: () => () => {},
  on: () => () => {},
  inspect: async () => undefined,
  fetch: ([path = '']) => refuse(path),
  locate: refuse,
  download: refuse,
  open: refuse,
  write: refuse,
};
