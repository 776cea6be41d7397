// Bundles each `src/ui/NAME/main.tsx` into `dist/ui/NAME.js` and `NAME.css`.
import { existsSync, readdirSync } from 'node:fs';
import { build } from 'esbuild';

const pages = readdirSync('src/ui').filter((name) => existsSync(`src/ui/${name}/main.tsx`));
await build({
  entryPoints: pages.map((name) => ({ in: `src/ui/${name}/main.tsx`, out: name })),
  outdir: 'dist/ui',
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  logLevel: 'warning',
});
