import { FILE_LIMITS } from '../content/limits.js';
import type { Root } from './header.js';
import type { Flaw } from './row.js';

const UNMOUNTED = 'its disk is not mounted, and none of its files are there; mount it';

/** For each flaw, its cause and what to do on the device that provides the file. */
export const FLAW_TEXTS: Readonly<Record<Flaw, string>> = {
  unreadable: 'it cannot be read; check its disk',
  permission: 'it may not be read; check its permissions',
  changing: 'it keeps changing; it is fetched once it is at rest, so let the program that writes it finish',
  name: 'its path is too long, or has a backslash or a control character; rename it',
  encoding: 'its name is not UTF-8; rename it',
  twin: 'two names there differ only in how an accent is encoded; rename one',
  unmounted: UNMOUNTED,
  limit: `there are over ${FILE_LIMITS.files.toLocaleString('en-US')} files or folders; provide fewer`,
  link: 'it is a link that leads out of what is provided; put the file itself there, or provide its folder',
  loop: 'it is a link among folders that link to each other; what it leads to is provided under its own name',
};

export const AWAY_TEXTS: Readonly<Record<NonNullable<Root['away']>, string>> = {
  missing: 'it is not where it was; connect its disk or move it back',
  unreadable: 'it cannot be read; check its permissions and its disk',
  empty:
    'it is suddenly empty, as if its disk were not mounted; mount it, or put any file in it if it was emptied on purpose',
  unmounted: UNMOUNTED,
  withdrawn: 'it is no longer provided; provide it again',
};
