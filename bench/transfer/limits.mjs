// Measures what an edit moves, and how long a node takes to start with a full cache.
// Usage: node bench/transfer/limits.mjs [HELD_MIB]
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { command, download, pair, startAgent } from './daypack.mjs';
import { MiB, memoryMiB, timed, writeFiles } from './support.mjs';

const heldMiB = Number(process.argv[2] ?? 2048);
const STARTS = 3;
const folder = mkdtempSync(join(tmpdir(), 'daypack-limits-'));
const [source, full, empty] = ['source', 'full', 'empty'].map((name) => join(folder, name));
const running = new Set();

async function start(...args) {
  const agent = await startAgent(...args);
  running.add(agent);
  return agent;
}

async function medianStartMs(data) {
  const times = [];
  for (let count = 0; count < STARTS; count++) {
    let agent;
    const { wallMs } = await timed(async () => {
      agent = await start(data);
    });
    times.push(wallMs);
    await agent.stop();
  }
  return Math.round(times.sort((a, b) => a - b)[STARTS >> 1]);
}

try {
  const small = Array.from({ length: 10_000 }, (_, index) => [`small/${index}.txt`, 4096]);
  writeFiles(source, [['edited.bin', 100 * MiB], ['large.bin', heldMiB * MiB], ...small]);
  const laptop = await start(full);
  const idleMiB = memoryMiB(laptop.pid, 'VmRSS');
  const home = await start(join(folder, 'home'), '--provide', source);
  await pair(home, laptop);
  const { sizeBytes, fileCount } = await download(laptop, 'source');
  const [sender, receiver] = [home, laptop].map(({ pid }) => Math.round(memoryMiB(pid, 'VmHWM') - idleMiB));
  console.log(
    `${fileCount} files, ${Math.round(sizeBytes / MiB)} MiB: sender ${sender} MiB, receiver ${receiver} MiB over idle`,
  );

  const received = async () => (await command(laptop, 'status')).blocks.receivedBytes;
  for (const offset of [0, 37 * MiB, 81 * MiB]) {
    const file = join(source, 'edited.bin');
    const bytes = readFileSync(file);
    writeFileSync(
      file,
      Buffer.concat([bytes.subarray(0, offset), Buffer.alloc(1024, 1), bytes.subarray(offset)]),
    );
    const before = await received();
    await download(laptop, 'source');
    console.log(
      `1 KiB inserted at ${offset / MiB} of 100 MiB moves ${Math.round(((await received()) - before) / 1024)} KiB`,
    );
  }
  await Promise.all([home.stop(), laptop.stop()]);
  console.log(
    `start: empty ${await medianStartMs(empty)} ms, holding all that ${await medianStartMs(full)} ms`,
  );
} finally {
  await Promise.all([...running].map((agent) => agent.stop()));
  rmSync(folder, { recursive: true, force: true });
}
