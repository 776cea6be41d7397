import { execFile } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';

const run = promisify(execFile);
const project = mkdtempSync(join(tmpdir(), 'daypack-app-'));
const installed = join(project, 'node_modules', 'daypack');

// The tarball is unpacked as npm would, but its dependencies are linked, which needs no registry.
beforeAll(async () => {
  const { stdout } = await run('npm', [
    'pack',
    '--ignore-scripts',
    '--silent',
    '--pack-destination',
    project,
  ]);
  mkdirSync(installed, { recursive: true });
  await run('tar', [
    '-xzf',
    join(project, stdout.trim().split('\n').at(-1)),
    '-C',
    installed,
    '--strip-components=1',
  ]);
  const { dependencies } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  for (const name of Object.keys(dependencies)) {
    const link = join(project, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(realpathSync(join('node_modules', name)), link, 'junction');
  }
  writeFileSync(join(project, 'package.json'), '{}');
  cpSync(join(installed, 'examples'), project, { recursive: true });
}, 120_000);
afterAll(() => rmSync(project, { recursive: true, force: true }));

test.concurrent.each([
  ['embed.mjs', 'cache "4711"\n'],
  ['live-data.mjs', 'Bus 4 comes in 12 minutes.\nBus 4 comes in 3 minutes.\n'],
  ['offline-join.mjs', 'online: Ada, Lin\noffline: Ada, Lin\n'],
])('%s runs from the packed tarball, and ends by itself', async (example, stdout) => {
  expect(await run(process.execPath, [example], { cwd: project, timeout: 90_000 })).toEqual({
    stdout,
    stderr: '',
  });
});

test("an app's TypeScript checks against the packed types", async () => {
  writeFileSync(
    join(project, 'app.mts'),
    `import { createAgent, DaypackError, type PolicyFactory } from 'daypack';
    declare const policy: PolicyFactory;
    await using agent = await createAgent({ policy, provide: [{ answer: async ({ subject }) => subject ? [] : undefined }] });
    agent.on('peer', ({ peerId }) => peerId.length);
    // @ts-expect-error: there is no such event
    agent.on('peers', () => {});
    await agent.query({}).catch((error) => error instanceof DaypackError && error.code === 'ABSENT');`,
  );
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2022 app.mts'.split(' ');
  const tsc = run(process.execPath, [resolve('node_modules/typescript/bin/tsc'), ...flags], { cwd: project });
  expect((await tsc.catch((failure) => failure)).stdout).toBe('');
});
