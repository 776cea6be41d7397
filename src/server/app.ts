import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { mediaTypeOfPath } from '../content/media-types.js';
import { packagePath } from '../node/paths.js';
import { HttpError, type Routes } from './call.js';

export const APP_FOLDER = packagePath('dist/ui/app');

/** The installable app, as any static host would serve it. */
export function appRoutes(): Routes {
  return {
    'GET /app': () => ({ status: 308, headers: { location: 'app/' }, type: 'text/plain', body: '' }),
    async 'GET /app/{file}'({ path }) {
      const name = path || 'index.html';
      if (!readdirSync(APP_FOLDER).includes(name))
        throw new HttpError(404, 'not-found', 'the app has no such file');
      return {
        type: name.endsWith('.webmanifest') ? 'application/manifest+json' : mediaTypeOfPath(name),
        // The rest of its policy is in the page, where static hosts cannot leave it out.
        headers: { 'content-security-policy': "frame-ancestors 'none'" },
        body: await readFile(join(APP_FOLDER, name)),
      };
    },
  };
}
