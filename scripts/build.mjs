// Compiles `src` into `dist` and bundles the pages and the browser library.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { buildBrowser } from './build-browser.mjs';

rmSync('dist', { recursive: true, force: true });
try {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: ['ignore', 2, 2] });
} catch {
  process.exit(1);
}
await Promise.all([import('./build-pages.mjs'), buildBrowser()]);
chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
