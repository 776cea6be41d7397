import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from './support/cli.js';

test('the import check fails on an upward import and on a real clock in a simulated layer', () => {
  const root = scratch();
  mkdirSync(join(root, 'cache'));
  writeFileSync(
    join(root, 'cache/a.ts'),
    "import { b } from '../agent/b.js';\nimport '../model/c.js';\nb(Date.now());",
  );
  const { status, stderr } = spawnSync(process.execPath, ['scripts/check-imports.mjs', root], {
    encoding: 'utf8',
  });
  expect(status).toBe(1);
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringContaining('../agent/b.js'),
    expect.stringContaining('Date.now'),
  ]);
});
