import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { HOUR_MS } from '../../src/util/clock.js';
import { agentProcess, eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

/** A profile with one activity for each path, an hour apart, from two hours on. */
function profileFor(folder, paths) {
  const at = (hours) => new Date(Date.now() + hours * HOUR_MS).toISOString().slice(0, 16);
  const activities = paths.map(
    (path, index) => `:a${index} a dp:Activity ; dp:file "${path}" .
      [] a dp:Slot ; dp:start "${at(index + 2)}" ; dp:end "${at(index + 2.5)}" ; dp:activity :a${index} .`,
  );
  const file = join(folder, 'me.ttl');
  const head = '@prefix dp: <urn:daypack:> . @prefix : <urn:me:> . :me a dp:Profile ; dp:zone "UTC" .';
  writeFileSync(file, [head, ...activities].join('\n'));
  return file;
}

async function homeWith(files) {
  const folder = scratch();
  mkdirSync(join(folder, 'site'));
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, 'site', name), bytes);
  return {
    folder,
    home: await agentProcess('--provide', join(folder, 'site'), '--public', '--data', scratch()),
  };
}

const reportOf = async (agent, ...flags) => JSON.parse((await agent.run('pack', '--json', ...flags)).stdout);

test('a folder is packed unasked, follows a change, and is ready offline after a restart', async () => {
  const { folder, home } = await homeWith({ 'plan.pdf': randomBytes(300_000), 'notes.txt': 'old' });
  const flags = ['--profile', profileFor(folder, ['site']), '--data', join(folder, 'laptop')];
  const laptop = await agentProcess(...flags, '--peer', home.addresses[0]);
  await eventually(async () => expect((await laptop.get('/v1/pack')).ready).toBe(true));
  writeFileSync(join(folder, 'site/notes.txt'), 'the new notes');
  await eventually(async () => expect((await laptop.get('/v1/pack')).needs[0].sizeBytes).toBe(300_013));
  await eventually(async () => expect((await laptop.get('/v1/pack')).ready).toBe(true));
  await Promise.all([home.stop(), laptop.stop()]);

  const offline = await agentProcess(...flags);
  const { code, stdout } = await offline.run('pack');
  expect([code, stdout.trimEnd().split('\n').at(-1)]).toEqual([
    0,
    'Ready: 1 need packed for the next 24 h (293 KiB).',
  ]);
  expect(await (await fetch(`${offline.url}/v1/files/site/notes.txt`)).text()).toBe('the new notes');
}, 120_000);

test('the verdict gives each cause and its fix', async () => {
  const sizes = { 'first.bin': 3e6, 'second.bin': 3e6, 'huge.bin': 6e6 };
  const { folder, home } = await homeWith(
    Object.fromEntries(Object.entries(sizes).map(([name, bytes]) => [name, randomBytes(bytes)])),
  );
  const profile = profileFor(
    folder,
    [...Object.keys(sizes), 'typo.bin'].map((name) => `site/${name}`),
  );
  const flags = ['--cache-size', '5MiB', '--belief', 'metered=true', '--peer', home.addresses[0]];
  const laptop = await agentProcess('--data', scratch(), '--profile', profile, ...flags);
  await eventually(async () =>
    expect((await reportOf(laptop, '--check')).needs[0]).toMatchObject({
      state: 'missing',
      reason: expect.stringMatching(/large downloads wait \(metered link\)/),
    }),
  );
  expect((await reportOf(laptop)).needs).toMatchObject([
    { state: 'ready', sizeBytes: 3e6 },
    {
      state: 'too-large',
      reason: expect.stringMatching(/earlier needs leave 2.1 MiB; have its provider in reach after/),
    },
    { state: 'too-large', reason: expect.stringMatching(/the cache holds 5 MiB; raise --cache-size/) },
    { state: 'missing', reason: expect.stringMatching(/daypack ls/) },
  ]);
  const { code, stdout } = await laptop.run('pack', '--check');
  expect([code, stdout.trimEnd().split('\n').at(-1)]).toEqual([
    1,
    expect.stringMatching(/^Not ready: 1 of 4 needs/),
  ]);
  expect((await laptop.run('pack', '--for', 'soon')).code).toBe(2);
}, 120_000);
