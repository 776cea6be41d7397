import { createReadStream, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Routes } from '../api/call.js';
import { HttpError } from '../api/refusal.js';
import { redirect, reply } from '../api/reply.js';
import { mediaTypeOfPath } from '../formats/media-types.js';
import { packagePath } from '../node/paths.js';

export const APP_FOLDER = packagePath('dist/ui/app');

// Plots carry their own <style>, hence the inline styles. Scripts come from this server alone.
const PAGE_POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** A screen that a server with no node behind it can show. */
type LoneScreen = 'week' | 'live';

function pageOf(screens: readonly LoneScreen[]): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Daypack</title>
<link rel="icon" href="/app/icon.svg">
<link rel="stylesheet" href="/app/node.css">
<script type="module" src="/app/node.js"></script>
</head>
<body><div id="app" data-screens="${screens.join(' ')}"></div><noscript>This page needs JavaScript.</noscript></body>
</html>
`;
}

/**
 * The page at `/`, and under `/app/` its files as any static host would serve them to a phone. Given some screens,
 * the page has only those, and opens on the first.
 */
export function appRoutes(...screens: LoneScreen[]): Routes {
  return {
    'GET /': () =>
      reply('text/html', pageOf(screens), { headers: { 'content-security-policy': PAGE_POLICY } }),
    'GET /app': () => redirect('app/', 308),
    'GET /app/{file}'({ path }) {
      const name = path || 'index.html';
      if (!readdirSync(APP_FOLDER).includes(name))
        throw new HttpError(404, 'not-found', 'the app has no such file');
      const type = name.endsWith('.webmanifest') ? 'application/manifest+json' : mediaTypeOfPath(name);
      // The rest of its policy is in the page, where static hosts cannot leave it out.
      const headers = { 'content-security-policy': "frame-ancestors 'none'" };
      return reply(type, createReadStream(join(APP_FOLDER, name)), { headers });
    },
  };
}
