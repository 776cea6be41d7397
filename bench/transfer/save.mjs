// The time from a save in the laptop's folder until the file at home has the new bytes.
// Usage: node bench/transfer/save.mjs [SAVES=5]
import { randomBytes } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { download, pair, startAgent } from './daypack.mjs';
import { poll, writeFiles } from './support.mjs';
import { syncthingBothWays } from './syncthing.mjs';

const SAVES = Number(process.argv[2] ?? 5);
const FILES = 1000;
const SAVED_BYTES = 100_000;
const REST_MS = 2000;

async function daypackBothWays({ source, target, work }) {
  const home = await startAgent(join(work, 'home'), '--provide', source, '--accept-edits');
  const laptop = await startAgent(join(work, 'laptop'), '--folder', join(target, '..'));
  await pair(home, laptop);
  await download(laptop, 'source');
  return () => Promise.all([home.stop(), laptop.stop()]);
}

/** Each resolves once `target` has all the files, with the way to stop it. */
const TOOLS = {
  daypack: daypackBothWays,
  'syncthing, at its shortest watcher delay of 1 s': (load) => syncthingBothWays(load, 1),
  'syncthing, at its default of 10 s': (load) => syncthingBothWays(load, 10),
};

async function secondsToHome({ source, target }, name) {
  const bytes = randomBytes(SAVED_BYTES);
  const savedAt = performance.now();
  writeFileSync(join(target, name), bytes);
  await poll(() => existsSync(join(source, name)) && readFileSync(join(source, name)).equals(bytes), 10);
  return Number(((performance.now() - savedAt) / 1000).toFixed(2));
}

const table = {};
for (const [tool, start] of Object.entries(TOOLS)) {
  const work = mkdtempSync(join(tmpdir(), 'daypack-save-'));
  const load = { work, source: join(work, 'source'), target: join(work, 'folder/source'), fileCount: FILES };
  writeFiles(
    load.source,
    Array.from({ length: FILES }, (_, index) => [`${index}.txt`, 4096]),
  );
  const stop = await start(load);
  try {
    const seconds = [];
    for (let count = 0; count < SAVES; count++) {
      await sleep(REST_MS);
      seconds.push(await secondsToHome(load, `${count}.txt`));
    }
    seconds.sort((a, b) => a - b);
    table[tool] = { 'least s': seconds[0], 'median s': seconds[SAVES >> 1], 'most s': seconds.at(-1) };
  } finally {
    await stop();
    rmSync(work, { recursive: true, force: true });
  }
}
console.table(table);
