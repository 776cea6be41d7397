import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { ON_LOOPBACK, spawnAgent } from '../../bench/agent-process.mjs';
import { createAgent } from '../../src/index.js';
import { daypack } from '../support/cli.js';

/** A folder and the devices that a story's tests share. All of it ends after the last test of the file. */
export function household() {
  const root = mkdtempSync(join(tmpdir(), 'daypack-story-'));
  const path = (...names) => join(root, ...names);
  const stops = [];
  afterAll(async () => {
    await Promise.all(stops.map((stop) => stop()));
    rmSync(root, { recursive: true, force: true });
  });
  return {
    path,
    /** A device that runs the library. With the same name it has the same data folder. */
    async agent(name, options) {
      const agent = await createAgent({ data: path(`data-${name}`), dht: false, onProblem() {}, ...options });
      stops.push(() => agent.stop());
      return agent;
    },
    /** A device that runs `daypack agent`, so that it can be frozen and given commands. */
    async process(name, ...flags) {
      const node = await spawnAgent([...ON_LOOPBACK, '--data', path(`data-${name}`), ...flags]);
      stops.push(() => node.stop('SIGKILL'));
      const run = (...words) => daypack([...words, '--url', node.url, '--data', path(`data-${name}`)]);
      return { ...node, run, json: async (...words) => JSON.parse((await run(...words, '--json')).stdout) };
    },
  };
}
