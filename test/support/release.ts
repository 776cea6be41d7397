import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { releaseDir } from '../release/build.mjs';

export { FIRST_RELEASE, RELEASES, releaseDir, SECOND_RELEASE } from '../release/build.mjs';

/** Imports a module of a release, by its path under `dist`. */
export const importReleased = (commit, file = 'index.js') =>
  import(pathToFileURL(join(releaseDir(commit), 'dist', file)).href);

export const releasedBin = (commit) => join(releaseDir(commit), 'dist/cli/main.js');
