import { readFile } from 'node:fs/promises';
import { packagePath } from '../node/paths.js';
import type { Content, Routes } from './call.js';

// Plots carry their own <style>, hence the inline styles. Scripts come from this server alone.
const PAGE_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** Serves the bundled page `name` at `path`. Its script renders into `#app`. */
export function pageRoutes(name: string, title: string, path = '/'): Routes {
  const asset = (extension: string, type: string) => async (): Promise<Content> => ({
    type,
    body: await readFile(packagePath(`dist/ui/${name}.${extension}`)),
  });
  const body = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${title.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/${name}.css">
<script type="module" src="/${name}.js"></script>
</head>
<body><div id="app"></div><noscript>This page needs JavaScript.</noscript></body>
</html>
`;
  return {
    [`GET ${path}`]: () => ({ type: 'text/html', body, headers: { 'content-security-policy': PAGE_POLICY } }),
    [`GET /${name}.js`]: asset('js', 'text/javascript'),
    [`GET /${name}.css`]: asset('css', 'text/css'),
  };
}
