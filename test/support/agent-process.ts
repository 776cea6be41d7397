import { onTestFinished, vi } from 'vitest';
import { ON_LOOPBACK, spawnAgent } from '../../bench/agent-process.mjs';
import { BIN, daypack } from './cli.js';

export { ON_LOOPBACK };

/** Retries `check` until it passes. The limit is only there to end a test that has failed. */
export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 25 });

/** Runs `daypack agent` until it is stopped or the test ends. */
export const agentProcess = (...args) => agentProcessOf(BIN, ...args);

/** The same, with the command at `bin`. */
export async function agentProcessOf(bin, ...args) {
  const agent = await spawnAgent([...ON_LOOPBACK, ...args], [], bin);
  onTestFinished(() => agent.stop('SIGKILL'));
  return {
    ...agent,
    run: (...words) => daypack([...words, '--url', agent.url], { bin }),
    get: async (path) => (await fetch(agent.url + path)).json(),
  };
}
