// How long a node takes to start with a full cache of files, beside an empty one.
// Usage: node bench/start-up.mjs [MIB]
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatTable } from '../dist/cli/print.js';
import { createAgent } from '../dist/index.js';

const MiB = 2 ** 20;
const FILE_MIB = 8;
const ROUNDS = 5;
const CACHE_BYTES = 64 * 1024 * MiB;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs in a process of its own, so that nothing is warm. Loading the modules is the same for both, and left out. */
async function measure(data) {
  const [startedAt, cpuBefore] = [performance.now(), process.cpuUsage()];
  const agent = await createAgent({ data, cacheBytes: CACHE_BYTES, dht: false });
  const { user, system } = process.cpuUsage(cpuBefore);
  const wallMs = performance.now() - startedAt;
  const { usedBytes } = (await agent.status()).cache;
  console.log(JSON.stringify({ wallMs, cpuMs: (user + system) / 1000, usedBytes }));
  await agent.stop();
}

async function fill(data, folder, mib) {
  mkdirSync(folder);
  for (let index = 0; index < mib / FILE_MIB; index++)
    writeFileSync(join(folder, `${index}.bin`), randomBytes(FILE_MIB * MiB));
  const home = await createAgent({ provide: folder, public: true, dht: false });
  const laptop = await createAgent({ data, cacheBytes: CACHE_BYTES, peers: home.addresses, dht: false });
  await laptop.files.download('site');
  await Promise.all([laptop.stop(), home.stop()]);
}

async function compare(mib) {
  const work = mkdtempSync(join(tmpdir(), 'daypack-start-'));
  try {
    await fill(join(work, 'full'), join(work, 'site'), mib);
    const runs = { empty: [], full: [] };
    for (let round = 0; round < ROUNDS; round++) {
      for (const name of Object.keys(runs)) {
        const args = [fileURLToPath(import.meta.url), '--measure', join(work, name)];
        runs[name].push(JSON.parse(execFileSync(process.execPath, args)));
      }
    }
    const rows = Object.entries(runs).map(([name, each]) => [
      name,
      Math.round(each[0].usedBytes / MiB),
      ...['wallMs', 'cpuMs'].map((field) => Math.round(median(each.map((run) => run[field])))),
    ]);
    console.log(formatTable(['cache', 'MiB held', 'start, ms', 'CPU, ms'], rows));
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

if (process.argv[2] === '--measure') await measure(process.argv[3]);
else await compare(Number(process.argv[2] ?? 2048));
