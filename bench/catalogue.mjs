// What a large provided folder costs two real agents: a home, and a laptop that packs all of it and has a calendar.
// Usage: node bench/catalogue.mjs [--shapes nested,flat] [--saves 10] [FILES…=10000 100000]. Needs Linux and `ss`.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { ON_LOOPBACK, spawnAgent } from './agent-process.mjs';
import { calendarText, pathOf, profileText, ROOT, writeTree } from './support/large-tree.mjs';
import { cpuMs, peerBytes, untilQuiet } from './support/process-meters.mjs';
import { get, pair } from './transfer/daypack.mjs';
import { memoryMiB, poll } from './transfer/support.mjs';

const { values, positionals } = parseArgs({
  options: { shapes: { type: 'string', default: 'nested,flat' }, saves: { type: 'string', default: '10' } },
  allowPositionals: true,
});
/** Nothing asks the agents for anything between saves, so all that they spend in this time counts for the save. */
const SAVE_GAP_MS = 3000;
const IDLE_GAPS = 3;
const PATIENCE_MS = 3_600_000;
const SAVED_BYTES = 2000;
const COUNTER = new URL('support/count-opened.mjs', import.meta.url);

const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;
const secondsSince = (start) => Math.round((performance.now() - start) / 100) / 10;

async function countListed(agent) {
  const reply = await fetch(`${agent.url}/v1/files?path=${ROOT}`, {
    headers: { accept: 'application/x-ndjson' },
  });
  let count = 0;
  for await (const line of createInterface(Readable.fromWeb(reply.body)))
    count += JSON.parse(line).files?.length ?? 0;
  return count;
}

async function bytesOpened(home) {
  const from = home.stderr().length;
  const reply = () => /opened (\d+) bytes/.exec(home.stderr().slice(from));
  process.kill(home.pid, 'SIGUSR2');
  await poll(reply, 10);
  return Number(reply()[1]);
}

async function costOf(home, laptop, action) {
  const read = () => ({ cpu: cpuMs(home.pid) + cpuMs(laptop.pid), wire: peerBytes(home) });
  const before = read();
  action();
  await sleep(SAVE_GAP_MS);
  const after = read();
  return { cpu: after.cpu - before.cpu, wire: after.wire - before.wire };
}

async function measure(folder, shape, fileCount, running) {
  const paths = Array.from({ length: fileCount }, (_, index) => pathOf(shape, index));
  const treeBytes = writeTree(folder, paths);
  writeFileSync(join(folder, 'me.ttl'), profileText());
  writeFileSync(join(folder, 'work.ics'), calendarText(paths));
  const pollMs = Math.max(500, fileCount / 100);
  const lastPath = paths.toSorted().at(-1);
  const peaks = { home: 0, laptop: 0 };
  const start = async (name, ...flags) => {
    const counting = [
      'env',
      `NODE_OPTIONS=${process.env.NODE_OPTIONS ?? ''} --import=${COUNTER}`,
      `COUNTED_FOLDER=${join(folder, ROOT)}/`,
    ];
    const args = [...ON_LOOPBACK, '--data', join(folder, name), '--cache-size', '8GiB', ...flags];
    const agent = await spawnAgent(args, name === 'home' ? counting : []);
    running.set(name, agent);
    return agent;
  };
  const note = (step) => {
    const now = [...running].map(([name, { pid }]) => {
      const peakMB = Math.round(memoryMiB(pid, 'VmHWM') * 1.048576);
      peaks[name] = Math.max(peaks[name], peakMB);
      return `${name} ${peakMB} MB, ${(cpuMs(pid) / 1000).toFixed(1)} CPU s`;
    });
    console.error(`${shape} ${fileCount}, ${step}: ${now.join('; ')}`);
  };
  const stop = async (name) => {
    await running.get(name).stop();
    running.delete(name);
  };
  const owner = ['--profile', join(folder, 'me.ttl'), '--calendar', join(folder, 'work.ics')];

  let laptop = await start('laptop');
  await pair(await start('home'), laptop);
  await stop('home');
  let startedAt = performance.now();
  const home = await start('home', '--provide', join(folder, ROOT));
  // A listing or a verdict has the home look at every file, so neither is asked for until it is likely to be whole.
  const hasLast = async () => (await get(laptop, `files?path=${lastPath}`)).files?.length > 0;
  await poll(hasLast, pollMs, PATIENCE_MS);
  await poll(async () => (await countListed(laptop)) >= fileCount, pollMs, PATIENCE_MS);
  const listedSeconds = secondsSince(startedAt);
  const readBytes = await bytesOpened(home);
  note('listed');

  await stop('laptop');
  startedAt = performance.now();
  laptop = await start('laptop', ...owner);
  const hasAll = async () => (await get(laptop, 'status')).blocks.receivedBytes >= treeBytes;
  await poll(hasAll, pollMs, PATIENCE_MS);
  await poll(async () => (await get(laptop, 'pack?quick=true')).ready, pollMs, PATIENCE_MS);
  const packedSeconds = secondsSince(startedAt);
  await untilQuiet([home.pid, laptop.pid]);
  note('packed');
  if ((await bytesOpened(home)) < treeBytes)
    throw new Error('the home reads files in a way that is not counted');

  const saved = new Map();
  const saves = [];
  for (let count = 0; count < Number(values.saves); count++) {
    const path = paths[(count * 7919) % fileCount];
    saved.set(path, `Saved ${count}. `.padEnd(SAVED_BYTES, '.'));
    saves.push(await costOf(home, laptop, () => writeFileSync(join(folder, path), saved.get(path))));
  }
  const idles = [];
  for (let count = 0; count < IDLE_GAPS; count++) idles.push(await costOf(home, laptop, () => {}));
  note('saved');

  await Promise.all([stop('home'), stop('laptop')]);
  startedAt = performance.now();
  laptop = await start('laptop', ...owner);
  for (const [path, text] of saved) {
    const held = await (await fetch(`${laptop.url}/v1/files/${encodeURI(path)}`)).text();
    if (held !== text) throw new Error(`the laptop lacks the saved version of ${path}`);
  }
  const restartSeconds = secondsSince(startedAt);
  await untilQuiet([laptop.pid]);
  note('restarted offline');

  return {
    'save, CPU ms': Math.round(mean(saves.map(({ cpu }) => cpu))),
    'no save, CPU ms': Math.round(mean(idles.map(({ cpu }) => cpu))),
    'save, bytes beyond content': Math.round(mean(saves.map(({ wire }) => wire))) - SAVED_BYTES,
    'home, peak MB': peaks.home,
    'laptop, peak MB': peaks.laptop,
    'bytes read before listing': readBytes,
    'listed, s': listedSeconds,
    'packed, s': packedSeconds,
    'restarted, s': restartSeconds,
  };
}

const table = {};
for (const shape of values.shapes.split(',')) {
  for (const fileCount of positionals.length > 0 ? positionals.map(Number) : [10_000, 100_000]) {
    const folder = mkdtempSync(join(tmpdir(), 'daypack-catalogue-'));
    const running = new Map();
    try {
      for (const [name, value] of Object.entries(await measure(folder, shape, fileCount, running)))
        table[name] = { ...table[name], [`${shape} ${fileCount}`]: value };
    } finally {
      await Promise.all([...running.values()].map((agent) => agent.stop()));
      rmSync(folder, { recursive: true, force: true });
    }
  }
}
console.table(table);
