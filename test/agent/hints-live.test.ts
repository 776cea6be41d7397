import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createAgent } from '../../src/node/create-agent.js';
import { agentProcess, eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

async function start(options) {
  const agent = await createAgent({ data: scratch(), dht: false, ...options });
  onTestFinished(agent.stop);
  return agent;
}

function course() {
  const folder = join(scratch(), 'course');
  mkdirSync(folder);
  for (const name of ['slides.pdf', 'notes.txt']) writeFileSync(join(folder, name), name.repeat(1000));
  return folder;
}

const heldBy = async (agent) => (await agent.files.list()).filter(({ held }) => held).map(({ path }) => path);

test('a file that three peers have opened reaches a fourth, over real connections and after a restart', async () => {
  const homeOptions = { provide: course(), public: true, data: scratch() };
  const home = await start(homeOptions);
  const peers = home.addresses;
  const taker = await start({ peers });
  for (let count = 0; count < 3; count++) {
    const asker = await start({ peers, hints: false });
    await asker.files.download('course/slides.pdf');
    if (count < 2) await asker.files.download('course/notes.txt');
  }
  await eventually(async () => expect(await heldBy(taker)).toEqual(['course/slides.pdf']));

  await home.stop();
  const latecomer = await start({ peers: (await start(homeOptions)).addresses });
  await eventually(async () => expect(await heldBy(latecomer)).toEqual(['course/slides.pdf']));
}, 120_000);

test('the misses command lists and clears, and a missed file comes after a restart', async () => {
  const data = scratch();
  const away = await agentProcess('--data', data);
  const get = (path) => away.run('get', path, '--out', join(scratch(), 'out'));
  expect((await get('course/notes.txt')).code).toBe(1);
  expect((await away.run('misses', '--clear')).stdout).toBe('Cleared 1 miss.\n');
  expect((await get('course/slides.pdf')).code).toBe(1);
  expect((await away.run('misses')).stdout).toMatch(
    /^course\/slides.pdf\n {2}asked .* ago; waiting for a provider\n$/,
  );
  await away.stop();

  const home = await start({ provide: course(), public: true });
  const back = await start({ data, peers: home.addresses });
  await eventually(() => expect(back.misses()).toEqual([]));
  expect(await heldBy(back)).toEqual(['course/slides.pdf']);
}, 120_000);
