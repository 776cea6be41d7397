import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { BIN, ON_LOOPBACK, spawnAgent } from '../agent-process.mjs';
import { memoryMiB, timed } from './support.mjs';

export async function command(agent, ...words) {
  const args = [BIN, ...words, '--json', '--url', agent.url];
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
}

export async function get(agent, route) {
  return (await fetch(`${agent.url}/v1/${route}`)).json();
}

export function startAgent(data, ...flags) {
  return spawnAgent([...ON_LOOPBACK, '--data', data, '--cache-size', '8GiB', ...flags]);
}

export async function pair(home, laptop) {
  await command(laptop, 'pair', (await command(home, 'pair')).invite);
}

/** Resolves when all of it is held and synced to disk. */
export async function download(agent, path) {
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ path }),
  };
  const reply = await (await fetch(`${agent.url}/v1/downloads`, request)).json();
  if (!reply.whole) throw new Error(reply.message);
  return reply;
}

async function move({ source, target, work }, intoFolder) {
  const path = basename(source);
  let laptop;
  let home;
  const plainStart = await timed(async () => {
    laptop = await startAgent(join(work, 'laptop'), ...(intoFolder ? ['--folder', dirname(target)] : []));
  });
  try {
    const idleMiB = memoryMiB(laptop.pid, 'VmRSS');
    const providingStart = await timed(async () => {
      home = await startAgent(join(work, 'home'), '--provide', source);
    });
    await pair(home, laptop);
    const transfer = await timed(() => download(laptop, path));
    const save = intoFolder ? undefined : await timed(() => command(laptop, 'get', path, '--out', target));
    const [sender, receiver] = [home, laptop].map(({ pid }) => Math.round(memoryMiB(pid, 'VmHWM') - idleMiB));
    return {
      transfer,
      save,
      scanMs: Math.max(0, providingStart.wallMs - plainStart.wallMs),
      note: `peak over idle: sender ${sender} MiB, receiver ${receiver} MiB`,
    };
  } finally {
    await Promise.all([home?.stop(), laptop.stop()]);
  }
}

/**
 * With `intoFolder` it fills the working folder that `target` lies in. Without, it fills the cache and then saves.
 * A home reads the names as it starts, and hashes a file when it is first wanted. So the files are moved twice, by new
 * processes each time, and the second time only the home's hashes are left of the first.
 */
export async function daypack(load, { intoFolder }) {
  const first = await move(load, intoFolder);
  for (const folder of [join(load.work, 'laptop'), dirname(load.target)]) rmSync(folder, { recursive: true });
  mkdirSync(dirname(load.target));
  execFileSync('sync', ['--file-system', load.work]);
  return { ...(await move(load, intoFolder)), unhashedMs: first.scanMs + first.transfer.wallMs };
}
