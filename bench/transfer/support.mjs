import { fork } from 'node:child_process';
import { createCipheriv, createHash } from 'node:crypto';
import { once } from 'node:events';
import {
  closeSync,
  createReadStream,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  writeSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const MiB = 2 ** 20;
const MS_PER_TICK = 10;

/** Writes files of the given sizes, with bytes that no tool can compress or deduplicate. */
export function writeFiles(folder, sizesByPath) {
  const noise = createCipheriv('aes-256-ctr', createHash('sha256').update(folder).digest(), Buffer.alloc(16));
  for (const [path, sizeBytes] of sizesByPath) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    const file = openSync(join(folder, path), 'w');
    for (let left = sizeBytes; left > 0; left -= MiB)
      writeSync(file, noise.update(Buffer.alloc(Math.min(left, MiB))));
    closeSync(file);
  }
}

/** One hash of the names and bytes of all files that are not hidden. */
export async function digestOf(folder) {
  const hash = createHash('sha256');
  for (const path of readdirSync(folder, { recursive: true }).sort()) {
    const stats = statSync(join(folder, path));
    if (path.startsWith('.') || !stats.isFile()) continue;
    hash.update(path);
    if (stats.size < MiB) hash.update(readFileSync(join(folder, path)));
    else
      for await (const bytes of createReadStream(join(folder, path), { highWaterMark: MiB }))
        hash.update(bytes);
  }
  return hash.digest('hex');
}

/** The CPU time of all processes under this one, living or ended. Linux only. */
function childCpuMs(pid = process.pid) {
  try {
    const [user, system, ...ended] = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .split(') ')[1]
      .split(' ')
      .slice(11, 15)
      .map(Number);
    const children = readdirSync(`/proc/${pid}/task`).flatMap((task) =>
      readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' ').filter(Boolean),
    );
    const ownTicks = (pid === process.pid ? 0 : user + system) + ended[0] + ended[1];
    return children.reduce((sum, child) => sum + childCpuMs(child), ownTicks * MS_PER_TICK);
  } catch {
    return 0;
  }
}

export async function timed(task) {
  const before = { at: performance.now(), cpuMs: childCpuMs() };
  await task();
  return { wallMs: performance.now() - before.at, cpuMs: childCpuMs() - before.cpuMs };
}

/** `VmRSS` is the resident size now, and `VmHWM` the highest that it has been. */
export function memoryMiB(pid, field) {
  return (
    Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024
  );
}

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function poll(check, everyMs = 50, limitMs = 600_000) {
  for (const deadline = Date.now() + limitMs; !(await check()); await sleep(everyMs))
    if (Date.now() > deadline) throw new Error('gave up waiting');
}

export async function stop(child) {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill();
  await once(child, 'exit');
}

/** Starts a module that has called `serveCalls`. */
export function worker(url) {
  const child = fork(url);
  const died = once(child, 'exit').then((status) => Promise.reject(new Error(`${url} ended: ${status}`)));
  died.catch(() => {});
  return {
    async call(name, ...args) {
      child.send({ name, args });
      const [{ result }] = await Promise.race([once(child, 'message'), died]);
      return result;
    },
    stop: () => stop(child),
  };
}

export function serveCalls(methods) {
  process.on('message', async ({ name, args }) => process.send({ result: await methods[name](...args) }));
}
