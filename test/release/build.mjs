// Builds the released versions from git history, once each. CI runs this file while it checks other things.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The commit of the release that had triples and places, on the wire `/daypack/1.0.0` and in store format 1. */
export const FIRST_RELEASE = 'd432030';
/** The commit of the release that added files, pages, pairing and the browser. */
export const SECOND_RELEASE = '90fd484';
export const RELEASES = [FIRST_RELEASE, SECOND_RELEASE];

const root = fileURLToPath(new URL('../..', import.meta.url));
const cache = join(root, 'node_modules/.cache');
const BUNDLE = `
  await import('./scripts/build-pages.mjs');
  await (await import('./scripts/build-browser.mjs')).buildBrowser();`;

/**
 * The folder of a built release. It runs on the packages of its own lockfile. The compiler and the bundler are ours,
 * which it finds because it lies under our `node_modules`.
 */
export function releaseDir(commit = FIRST_RELEASE) {
  const folder = join(cache, `daypack-${commit}`);
  if (existsSync(folder)) return folder;
  mkdirSync(cache, { recursive: true });
  // Two test workers may both get here. Each builds apart, and the first to finish renames its folder.
  const draft = mkdtempSync(`${folder}-`);
  const run = (command, ...args) => execFileSync(command, args, { cwd: draft, stdio: 'pipe' });
  try {
    run('git', '-C', root, 'archive', '--output', join(draft, 'source.tar'), commit);
    run('tar', '-xf', 'source.tar');
    run('npm', 'ci', '--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline');
    run(
      process.execPath,
      join(root, 'node_modules/typescript/bin/tsc'),
      '--noCheck',
      '--declaration',
      'false',
    );
    if (commit !== FIRST_RELEASE) run(process.execPath, '--input-type=module', '--eval', BUNDLE);
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) for (const commit of RELEASES) releaseDir(commit);
