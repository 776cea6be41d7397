import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ON_LOOPBACK, spawnAgent } from '../../bench/agent-process.mjs';
import { fileWith } from '../lab/files.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

/** An agent that has run some code just after it began to listen for signals. */
async function agentAfter(code) {
  const preload = fileWith(
    'preload.cjs',
    `const load = require('node:module').createRequire(${JSON.stringify(import.meta.filename)});
    const { on } = process;
    process.on = (name, listener) => {
      on.call(process, name, listener);
      if (name === 'SIGTERM' && new Error().stack.includes('stopRequests')) { ${code} }
      return process;
    };`,
  );
  const agent = await spawnAgent(
    [...ON_LOOPBACK, '--data', scratch()],
    ['env', `NODE_OPTIONS=-r ${preload}`],
  );
  onTestFinished(() => agent.stop('SIGKILL'));
  return agent;
}

test('Ctrl-C in the midst of saving a file is a clean stop', async () => {
  const file = JSON.stringify(join(scratch(), 'file'));
  const agent = await agentAfter(
    `load('write-file-atomic')(${file}, '', { tmpfileCreated: () => new Promise(() => {}) });
    setImmediate(() => console.error('saving'));`,
  );
  await eventually(() => expect(agent.stderr()).toContain('saving'));
  expect(await agent.stop()).toBe(0);
});

test('the process ends though WebRTC has left a native callback behind', async () => {
  const agent = await agentAfter(
    `globalThis.left = new (load('node-datachannel').PeerConnection)('left', { iceServers: [] });
    left.onStateChange(() => {});
    console.error('left behind');`,
  );
  await eventually(() => expect(agent.stderr()).toContain('left behind'));
  expect(await agent.stop()).toBe(0);
}, 60_000);
