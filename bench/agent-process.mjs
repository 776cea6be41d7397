import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const BIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
export const ON_LOOPBACK = ['--no-mdns', '--listen', '/ip4/127.0.0.1/tcp/0', '--port', '0'];

/** Starts `daypack agent`, under the command `prefix` if there is one, and waits until it is ready. */
export async function spawnAgent(args, prefix = [], bin = BIN) {
  const [command, ...words] = [...prefix, process.execPath, bin, 'agent', '--json', ...args];
  const child = spawn(command, words);
  const exited = once(child, 'close');
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  const stop = async (signal = 'SIGINT') => {
    child.kill(signal);
    return (await exited)[0];
  };
  const failed = exited.then(() => Promise.reject(new Error(`the agent ended: ${stderr}`)));
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), failed]);
  return { ...JSON.parse(line), pid: child.pid, stop, stderr: () => stderr };
}

export async function until(what, check) {
  for (const deadline = Date.now() + 90_000; Date.now() < deadline; await sleep(100))
    if (await check()) return;
  throw new Error(`gave up waiting until ${what}`);
}
