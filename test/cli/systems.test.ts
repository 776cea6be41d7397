// macOS and Windows are mocked here, and no program is really started.
import childProcess from 'node:child_process';
import { EventEmitter } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { Command } from 'commander';
import { DOMParser } from 'linkedom';
import { expect, it, onTestFinished, vi } from 'vitest';
import { installAtLogin, startInstalled, uninstallAtLogin } from '../../src/cli/at-login.js';
import { withNodeFlags } from '../../src/cli/node-flags.js';
import { scratch } from '../support/cli.js';

const COMMAND = ['/opt/my node/$node', '/Zoë & Al/100%/main.js', '--data', 'D:\\a <b>\\', 'say "$HOME"'];

/** Gives the home folder, and the programs that were started. */
function pretend(platform, failure) {
  const [home, started] = [scratch(), []];
  const real = Object.getOwnPropertyDescriptor(process, 'platform');
  Object.defineProperty(process, 'platform', { value: platform });
  for (const name of ['HOME', 'XDG_CONFIG_HOME', 'APPDATA']) vi.stubEnv(name, home);
  vi.stubEnv('PATH', '');
  const { execFile, spawn } = childProcess;
  childProcess.execFile = (program, args, _, done) => {
    started.push([program, ...args]);
    done(failure);
  };
  childProcess.spawn = (program, args) => {
    started.push([program, ...args]);
    const child = Object.assign(new EventEmitter(), { unref() {} });
    setImmediate(() => child.emit('spawn') && child.emit('close', 0));
    return child;
  };
  syncBuiltinESMExports();
  onTestFinished(() => {
    Object.defineProperty(process, 'platform', real);
    Object.assign(childProcess, { execFile, spawn });
    syncBuiltinESMExports();
    vi.unstubAllEnvs();
  });
  return { home, started };
}

it('writes a systemd unit in which paths stay text, and says so if systemd does not take it', async () => {
  const { home } = pretend('linux', { stderr: 'Failed to connect to bus\n' });
  await expect(installAtLogin(COMMAND)).rejects.toThrow(
    /is written, but .* failed \(Failed to connect to bus\)/,
  );
  const file = join(home, 'systemd/user/daypack.service');
  expect(readFileSync(file, 'utf8')).toContain(
    String.raw`ExecStart="/opt/my node/$node" "/Zoë & Al/100%%/main.js" "--data" "D:\\a <b>\\" "say \"$$HOME\""`,
  );
  await expect(installAtLogin(['node', 'a\nExecStart=b'])).rejects.toThrow(/line break/);
  await uninstallAtLogin();
  expect(existsSync(file)).toBe(false);

  writeFileSync(file, '[Service]');
  await expect(installAtLogin(COMMAND)).rejects.toThrow(/did not write it/);
  await expect(uninstallAtLogin()).rejects.toThrow(/did not write it/);
  expect(readFileSync(file, 'utf8')).toBe('[Service]');
});

it('writes a launch agent on macOS, and loads it', async () => {
  const { home, started } = pretend('darwin');
  const file = await installAtLogin(COMMAND);
  await startInstalled(COMMAND);
  const plist = new DOMParser().parseFromString(readFileSync(file, 'utf8'), 'text/xml');
  expect([...plist.querySelectorAll('array string')].map((each) => each.textContent)).toEqual(COMMAND);
  expect(started.at(-1)).toEqual([
    'launchctl',
    'bootstrap',
    `gui/${process.getuid()}`,
    join(home, 'Library/LaunchAgents/daypack.plist'),
  ]);
});

it("writes a script into Windows' Startup folder", async () => {
  const { home, started } = pretend('win32');
  const file = await installAtLogin(COMMAND);
  await startInstalled(COMMAND);
  expect([file, started]).toEqual([
    join(home, 'Microsoft/Windows/Start Menu/Programs/Startup/Daypack.cmd'),
    [COMMAND],
  ]);
  expect(readFileSync(file, 'utf8').split('\r\n').slice(-3, -1)).toEqual([
    'chcp 65001 >nul',
    String.raw`start "Daypack" /min "/opt/my node/$node" "/Zoë & Al/100%%/main.js" "--data" "D:\a <b>\\" "say ""$HOME"""`,
  ]);
});

it('hands Windows a link with = and & whole', async () => {
  const { started } = pretend('win32');
  // The opener reads the platform as it loads, so it is loaded anew under another address.
  const opener = await import(`${import.meta.resolve('open')}?win32`);
  vi.doMock('open', () => opener);
  onTestFinished(() => vi.doUnmock('open'));
  const { openInApp } = await import('../../src/cli/system-app.js?win32');
  await openInApp("http://127.0.0.1:7420/?token=a&b='$c'#/week");
  expect(started[0][0]).toMatch(/powershell\.exe$/);
  expect(Buffer.from(started[0].at(-1), 'base64').toString('utf16le')).toMatch(
    /Start 'http:\/\/127.0.0.1:7420\/\?token=a&b=''\$c''#\/week'$/,
  );
});

it('opens a file on macOS, and refuses a program', async () => {
  const { home, started } = pretend('darwin');
  const opener = await import(`${import.meta.resolve('open')}?darwin`);
  vi.doMock('open', () => opener);
  onTestFinished(() => vi.doUnmock('open'));
  const { openFile } = await import('../../src/cli/system-app.js?darwin');
  const [report, script] = ['a=b & c.txt', 'run.command'].map((name) => join(home, name));
  for (const file of [report, script]) writeFileSync(file, '');
  await openFile(report);
  await expect(openFile(script)).rejects.toThrow(/might run it/);
  expect(started).toEqual([['open', report]]);
});

it("takes '*' with the quotes that cmd.exe leaves on it", () => {
  const command = withNodeFlags(new Command()).parse(['--gateway', "'*'"], { from: 'user' });
  expect(command.opts().gateway).toEqual(['*']);
});
