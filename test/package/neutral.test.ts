import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';

const PLATFORM_FOLDERS = ['cli', 'lab', 'ui', 'server', 'node', 'browser'];

test('the neutral folders bundle for a browser with no stand-in for Node', async () => {
  const entryPoints = readdirSync('src', { recursive: true })
    .filter((file) => /\/.*\.ts$/.test(file) && !PLATFORM_FOLDERS.includes(file.split('/')[0]))
    .map((file) => join('src', file));
  const { metafile } = await build({
    entryPoints,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'browser',
    outdir: scratch(),
    write: false,
    metafile: true,
    logLevel: 'silent',
  });
  const inputs = Object.keys(metafile.inputs);
  expect(inputs).toContain('src/agent/agent.ts');
  expect(inputs.filter((file) => file.startsWith('src/node/'))).toEqual([]);
});

test('the linter refuses Node in a neutral folder, and allows it in src/node', () => {
  const root = scratch();
  for (const file of ['biome.json', '.gitignore']) copyFileSync(file, join(root, file));
  const lint = (folder) => {
    mkdirSync(join(root, 'src', folder), { recursive: true });
    const source = "import { EOL } from 'node:os';\nexport const a = [Buffer.from(EOL), process.pid];\n";
    writeFileSync(join(root, 'src', folder, 'a.ts'), source);
    const args = ['lint', '--reporter=github', `src/${folder}`];
    const { stdout } = spawnSync(resolve('node_modules/.bin/biome'), args, { cwd: root, encoding: 'utf8' });
    return stdout.match(/(?<=::error title=lint\/\w+\/)\w+/g)?.sort() ?? [];
  };
  expect(lint('cache')).toEqual(['noNodejsModules', 'noRestrictedGlobals', 'noRestrictedGlobals']);
  expect(lint('node')).toEqual([]);
});
