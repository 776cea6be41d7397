import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Release 1.0.0, with wire `/daypack/1.0.0` and store format 1. */
const RELEASE_COMMIT = 'd432030';
const root = fileURLToPath(new URL('../..', import.meta.url));

/** The folder of the release, built from git history with its own lockfile the first time it is asked for. */
export function releaseDir() {
  const cache = join(root, 'node_modules/.cache');
  const folder = join(cache, `daypack-${RELEASE_COMMIT}`);
  if (existsSync(folder)) return folder;
  mkdirSync(cache, { recursive: true });
  // Two test workers may both get here. Each builds apart, and the first to finish renames its folder.
  const draft = mkdtempSync(`${folder}-`);
  const run = (command, ...args) => execFileSync(command, args, { cwd: draft, stdio: 'pipe' });
  try {
    run('git', '-C', root, 'archive', '--output', join(draft, 'source.tar'), RELEASE_COMMIT);
    run('tar', '-xf', 'source.tar');
    run('npm', 'ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline');
    run(process.execPath, 'scripts/build.mjs');
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}
