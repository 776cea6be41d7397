import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { cacheBytesFor } from '../../src/cli/laptop-defaults.js';
import { eventually, ON_LOOPBACK } from '../support/agent-process.js';
import { BIN, daypack, scratch } from '../support/cli.js';

/** A home folder, with stand-ins for the programs that would open a browser or install a service. */
function machine() {
  const home = scratch();
  const [bin, calls] = [join(home, '.bin'), join(home, '.calls')];
  mkdirSync(bin);
  writeFileSync(calls, '');
  for (const name of ['xdg-open', 'systemctl'])
    writeFileSync(join(bin, name), `#!/bin/sh\necho ${name} "$@" >> "${calls}"\n`, { mode: 0o755 });
  const env = { HOME: home, PATH: bin, DISPLAY: 'none' };
  return { home, env, calls: () => readFileSync(calls, 'utf8').trim().split('\n') };
}

it.runIf(process.platform === 'linux')('starts, opens its page, is found again, and stops', async () => {
  const { home, env, calls } = machine();
  const run = (...words) => daypack(words, { env, cwd: home });
  mkdirSync(join(home, 'Daypack', 'other things'), { recursive: true });
  mkdirSync(join(home, 'work'));
  const child = spawn(process.execPath, [BIN, 'start', ...ON_LOOPBACK, '--gateway', "'*'"], { env });
  const exited = once(child, 'close');
  onTestFinished(() => void child.kill('SIGKILL'));
  await eventually(() => expect(calls()[0]).toMatch(/^xdg-open http:.*\?token=.*#\/setup$/));

  const [second, status, installed] = await Promise.all([
    run('start', '--json'),
    run('status', '--json'),
    run('start', '--at-login', 'on', '--provide', 'work', '--no-open'),
  ]);
  const { url, token, peerId } = JSON.parse(second.stdout);
  expect(JSON.parse(status.stdout).peerId).toBe(peerId);
  const launchLink = calls()[0].split(' ')[1];
  expect(launchLink).not.toContain(token);
  const statusOf = async (link) => (await fetch(link)).status;
  expect([await statusOf(launchLink), await statusOf(launchLink)]).toEqual([200, 401]);
  for (const path of ['/', '/v1/status', '/v1/settings', '/ui/setup/folders'])
    expect(await statusOf(url + path)).toBe(401);

  const ask = async (path, init = {}) =>
    (await fetch(url + path, { ...init, headers: { authorization: `Bearer ${token}` } })).json();
  expect(await ask('/v1/settings')).toMatchObject({ gateway: ['*'], folder: join(home, 'Daypack 2') });
  const { folders } = await ask('/ui/setup/folders');
  expect(folders.map(({ name }) => name)).toEqual(['Daypack', 'Daypack 2', 'work']);
  await ask('/v1/settings', {
    method: 'PATCH',
    body: JSON.stringify({ provide: [{ path: folders[2].path }] }),
  });
  const saved = JSON.parse(readFileSync(join(home, '.local/share/daypack/settings.json'), 'utf8'));
  expect(Object.keys(saved).sort()).toEqual(['cacheBytes', 'folder', 'provide']);

  const unit = join(home, '.config/systemd/user/daypack.service');
  expect([installed.code, installed.stderr]).toEqual([0, expect.stringMatching(/--provide will override/)]);
  expect(readFileSync(unit, 'utf8')).toContain(
    `"start" "--no-open" "--provide" "${home}/work" "--data" "${home}/`,
  );
  const [stopped] = await Promise.all([run('stop'), run('start', '--at-login', 'off')]);
  expect([stopped.stdout, (await exited)[0], existsSync(unit)]).toEqual(['Daypack has stopped.\n', 0, false]);
  expect(calls().slice(1)).toEqual([
    'systemctl --user daemon-reload',
    'systemctl --user enable daypack.service',
    'systemctl --user disable daypack.service',
  ]);
});

it('gives the cache a quarter of the free disk, up to 50 GiB', () => {
  const GiB = 2 ** 30;
  expect([0.5, 41.7, 900].map((free) => cacheBytesFor(free * GiB) / GiB)).toEqual([0.125, 10.25, 50]);
});
