// Bundles `daypack/browser` into one module, with WebRTC inside, so that an app need not install it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** Large modules that a phone can do without. `src/browser/left-out.ts` stands in for them, and says why. */
const LEFT_OUT = new RegExp(
  `^(${[
    'jsonld-streaming-parser',
    'rdfxml-streaming-parser',
    '@traqula/parser-sparql-1-1',
    'jsonpath-plus',
    'cborg',
    '@noble/curves/secp256k1.js',
  ].join('|')})$`,
);

const STAND_IN = { path: fileURLToPath(new URL('../src/browser/left-out.ts', import.meta.url)) };

const leaveOut = {
  name: 'leave-out',
  setup(build) {
    build.onResolve({ filter: LEFT_OUT }, () => STAND_IN);
    build.onResolve({ filter: /rdfjs\/sparql\/sparql\.js$/ }, () => STAND_IN);
    // Every zod schema can write itself as JSON Schema, which only the HTTP API's document needs.
    build.onResolve({ filter: /core\/(to-json-schema|json-schema-processors)\.js$/ }, ({ importer }) =>
      /zod.v4.classic.schemas\.js$/.test(importer) ? STAND_IN : undefined,
    );
  },
};

/** npm nests a copy of each of these under a dozen libp2p packages. */
const NESTED = /^(protons-runtime|uint8arraylist|uint8arrays|uint8-varint|multiformats)(\/|$)/;

const oneCopyPerVersion = {
  name: 'one-copy-per-version',
  setup(build) {
    const folders = new Map();
    build.onResolve({ filter: NESTED }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData) return undefined;
      const found = await build.resolve(path, { kind, resolveDir, pluginData: true });
      const [, folder, file] = /^(.*node_modules[\\/][^\\/]+)(.*)$/.exec(found.path) ?? [];
      if (!folder) return found;
      const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
      const id = `${name}@${version}`;
      if (!folders.has(id)) folders.set(id, folder);
      return { path: folders.get(id) + file, sideEffects: found.sideEffects };
    });
  },
};

/** The esbuild options for anything that bundles `src/browser`. They keep the agent within its size. */
export const browserBundle = {
  bundle: true,
  minify: true,
  format: 'esm',
  platform: 'browser',
  target: 'es2022',
  // WebRTC brings the same Noise under its newer name.
  alias: { '@chainsafe/libp2p-noise': '@libp2p/noise' },
  // zod names a JSON Schema writer for each type, and the stand-in has none.
  logOverride: { 'import-is-undefined': 'silent' },
  plugins: [leaveOut, oneCopyPerVersion],
};

export function buildBrowser() {
  return build({
    ...browserBundle,
    entryPoints: ['src/browser/index.ts'],
    outfile: 'dist/browser/daypack.js',
    legalComments: 'linked',
    logLevel: 'warning',
  });
}
