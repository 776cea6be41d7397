import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

it('a transfer resumes after kill -9 of the receiver, and of the sender', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['bench/transfer/kill.mjs', '2']);
  expect(stdout).toMatch(/^2 kills in mid-transfer: [1-9]\d* MiB were not fetched again; 0 faults/);
}, 180_000);
