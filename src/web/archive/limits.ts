import { MiB } from '../../model/limits.js';

/** For one page with all that is packed with it. */
export const PAGE_LIMITS = {
  bytes: 512 * MiB,
  pages: 2000,
  responses: 20_000,
  /** A larger HTML, CSS or script file is kept, but not searched for what it needs. */
  parsedBytes: 16 * MiB,
  redirects: 10,
  /** Frames in frames, and style sheets or modules that import others. */
  nesting: 16,
  indexBytes: 64 * MiB,
} as const;
