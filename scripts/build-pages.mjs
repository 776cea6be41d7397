// Bundles each `src/ui/NAME/main.tsx` into `dist/ui/NAME.js` and `NAME.css`, and the app into `dist/ui/app/`.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { browserBundle } from './build-browser.mjs';

const APP = 'dist/ui/app';
const common = { bundle: true, minify: true, format: 'esm', target: 'es2022', logLevel: 'warning' };

const pages = readdirSync('src/ui').filter((name) => name !== 'app' && existsSync(`src/ui/${name}/main.tsx`));
await build({
  ...common,
  entryPoints: pages.map((name) => ({ in: `src/ui/${name}/main.tsx`, out: name })),
  outdir: 'dist/ui',
});

rmSync(APP, { recursive: true, force: true });
cpSync('src/ui/app/static', APP, { recursive: true });
await build({ ...common, ...browserBundle, entryPoints: ['src/ui/app/main.tsx'], outfile: `${APP}/app.js` });

// The worker holds a hash of the other files, so a browser sees a new worker whenever one of them changes.
const names = readdirSync(APP).sort();
const hash = createHash('sha256');
for (const name of names) hash.update(readFileSync(`${APP}/${name}`));
const shell = {
  files: names.map((name) => (name === 'index.html' ? './' : name)),
  version: hash.digest('hex'),
};
await build({
  ...common,
  format: 'iife',
  entryPoints: ['src/ui/app/worker/worker.ts'],
  outfile: `${APP}/worker.js`,
  define: { SHELL: JSON.stringify(shell) },
});
