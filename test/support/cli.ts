import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const BIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Runs the built command, or the one at `bin`, to its end. */
export function daypack(args, { bin = BIN, ...options } = {}) {
  return new Promise((resolve) => {
    execFile(process.execPath, [bin, ...args], { maxBuffer: 2 ** 28, ...options }, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

/** A folder that is removed when the running test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'daypack-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
