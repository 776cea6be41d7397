// Bundles the page into `dist/ui/app/`: `node.js` is its entry on a node, and `app.js` on a phone.
import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { browserBundle } from './build-browser.mjs';

const APP = 'dist/ui/app';
const common = { bundle: true, minify: true, format: 'esm', target: 'es2022', logLevel: 'warning' };

rmSync(APP, { recursive: true, force: true });
cpSync('src/ui/app/static', APP, { recursive: true });
await build({
  ...common,
  ...browserBundle,
  entryPoints: { app: 'src/ui/app/main.tsx', node: 'src/ui/shell/main.tsx' },
  splitting: true,
  // zod tries `eval` unless this is set before it loads, and a browser reports that as a breach of the page's policy.
  banner: { js: 'globalThis.__zod_globalConfig ??= { jitless: true };' },
  chunkNames: 'part-[hash]',
  outdir: APP,
});
// An entry's style sheet holds those of all its screens already.
for (const name of readdirSync(APP)) if (/^part-.*\.css$/.test(name)) rmSync(`${APP}/${name}`);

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
