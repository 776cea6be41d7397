import { execFile } from 'node:child_process';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { BIN, ON_LOOPBACK, spawnAgent } from '../agent-process.mjs';
import { memoryMiB, timed } from './support.mjs';

export async function command(agent, ...words) {
  const args = [BIN, ...words, '--json', '--url', agent.url];
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
}

export function startAgent(data, ...flags) {
  return spawnAgent([...ON_LOOPBACK, '--data', data, '--cache-size', '8GiB', ...flags]);
}

export async function pair(home, laptop) {
  await command(laptop, 'pair', (await command(home, 'pair')).invite);
}

/** Resolves when all of it is in the cache and synced to disk. */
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

export async function daypack({ source, target, work }) {
  const path = basename(source);
  const laptop = await startAgent(join(work, 'laptop'));
  const idleMiB = memoryMiB(laptop.pid, 'VmRSS');
  const home = await startAgent(join(work, 'home'), '--provide', source);
  try {
    const prepare = await timed(() => download(home, path));
    await pair(home, laptop);
    const transfer = await timed(() => download(laptop, path));
    const save = await timed(() => command(laptop, 'get', path, '--out', target));
    const [sender, receiver] = [home, laptop].map(({ pid }) => Math.round(memoryMiB(pid, 'VmHWM') - idleMiB));
    return {
      prepare,
      transfer,
      save,
      note: `peak over idle: sender ${sender} MiB, receiver ${receiver} MiB`,
    };
  } finally {
    await Promise.all([home.stop(), laptop.stop()]);
  }
}
