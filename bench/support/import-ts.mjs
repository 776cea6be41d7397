import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** Imports a TypeScript module that is not built into `dist`, which Node 20 cannot do by itself. */
export async function importTs(url) {
  const entry = fileURLToPath(url);
  // Two folders below the root, as `packagePath` expects.
  const bundle = new URL(`../../node_modules/.cache/${basename(entry, '.ts')}.mjs`, import.meta.url);
  await build({
    entryPoints: [entry],
    outfile: fileURLToPath(bundle),
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  return import(bundle);
}
