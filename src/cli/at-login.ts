import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { DaypackError, InputError } from '../model/errors.js';

const UNIT = 'daypack.service';
const LABEL = 'daypack';
const MARK = 'Written by daypack start';
const PATIENCE_MS = 30_000;

type CommandLine = readonly [program: string, ...args: string[]];

/** One system's way of running a command at each login. */
interface LoginManager {
  readonly file: string;
  textFor(command: CommandLine): string;
  /** Called once the file is written. */
  enable?(): Promise<void>;
  /** Called before the file is removed. A running node goes on. */
  disable?(): Promise<void>;
  startNow(command: CommandLine): Promise<void>;
}

/** Has the command run at each login, in place of any earlier one. Gives the file that says so. */
export async function installAtLogin(command: CommandLine): Promise<string> {
  if (command.some((word) => /\p{Cc}/u.test(word)))
    throw new InputError(
      'a path or a flag with a line break or another control character cannot be run at login',
    );
  const manager = loginManager();
  await refuseIfHandWritten(manager.file);
  await mkdir(dirname(manager.file), { recursive: true });
  // A flag may hold a calendar's secret address.
  await writeFile(manager.file, manager.textFor(command), { mode: 0o600 });
  await manager.enable?.();
  return manager.file;
}

/** Starts the installed command in the background, as the next login would. */
export function startInstalled(command: CommandLine): Promise<void> {
  return loginManager().startNow(command);
}

export async function uninstallAtLogin(): Promise<void> {
  const manager = loginManager();
  if (!existsSync(manager.file)) return;
  await refuseIfHandWritten(manager.file);
  // Without its file it cannot start, even if the manager does not answer.
  await manager.disable?.().catch(() => {});
  await rm(manager.file);
}

async function refuseIfHandWritten(file: string): Promise<void> {
  if (existsSync(file) && !(await readFile(file, 'utf8')).includes(MARK))
    throw new InputError('this command did not write it, and so leaves it alone; move it away first', {
      file,
    });
}

function loginManager(): LoginManager {
  if (process.platform === 'darwin') return launchd();
  return process.platform === 'win32' ? startupFolder() : systemd();
}

function systemd(): LoginManager {
  const file = join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'systemd', 'user', UNIT);
  const quoted = (word: string): string => `"${word.replace(/["\\]/g, '\\$&').replaceAll('%', '%%')}"`;
  // Variables are expanded in the arguments, but not in the program's path.
  const argument = (word: string): string => quoted(word.replaceAll('$', () => '$$'));
  return {
    file,
    textFor: ([program, ...args]) => `# ${MARK}
[Unit]
Description=Daypack

[Service]
ExecStart=${[quoted(program), ...args.map(argument)].join(' ')}
# The link that it prints holds the token, which must stay out of the journal.
StandardOutput=null
StandardError=journal
Restart=on-failure
RestartSec=10
RestartPreventExitStatus=2

[Install]
WantedBy=default.target
`,
    async enable() {
      await run(file, ['systemctl', '--user', 'daemon-reload']);
      await run(file, ['systemctl', '--user', 'enable', UNIT]);
    },
    disable: () => run(file, ['systemctl', '--user', 'disable', UNIT]),
    startNow: () => run(file, ['systemctl', '--user', 'start', UNIT]),
  };
}

function launchd(): LoginManager {
  const file = join(homedir(), 'Library', 'LaunchAgents', `${LABEL}.plist`);
  const domain = `gui/${process.getuid?.()}`;
  const escaped = (word: string): string => word.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return {
    file,
    textFor: (command) => `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<!-- ${MARK} -->
<plist version="1.0">
<dict>
  <key>Label</key><string>${LABEL}</string>
  <key>ProgramArguments</key>
  <array>
${command.map((word) => `    <string>${escaped(word)}</string>`).join('\n')}
  </array>
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>
</dict>
</plist>
`,
    async startNow() {
      // launchd keeps the job that it has loaded, whatever the file says now.
      await run(file, ['launchctl', 'bootout', `${domain}/${LABEL}`]).catch(() => {});
      await run(file, ['launchctl', 'bootstrap', domain, file]);
    },
  };
}

function startupFolder(): LoginManager {
  const roaming = process.env.APPDATA || join(homedir(), 'AppData', 'Roaming');
  // Inside quotes cmd.exe still expands %, and the program reads backslashes before a quote as escapes.
  const quoted = (word: string): string =>
    `"${word.replace(/(\\+)("|$)/g, '$1$1$2').replace(/["%]/g, '$&$&')}"`;
  return {
    file: join(roaming, 'Microsoft', 'Windows', 'Start Menu', 'Programs', 'Startup', 'Daypack.cmd'),
    textFor: (command) =>
      [
        '@echo off',
        `rem ${MARK}`,
        'setlocal DisableDelayedExpansion',
        // The rest of the file is read as UTF-8.
        'chcp 65001 >nul',
        `start "Daypack" /min ${command.map(quoted).join(' ')}`,
        '',
      ].join('\r\n'),
    async startNow([program, ...args]) {
      const child = spawn(program, args, {
        cwd: homedir(),
        detached: true,
        stdio: 'ignore',
        windowsHide: true,
      });
      await once(child, 'spawn');
      child.unref();
    },
  };
}

async function run(file: string, [program, ...args]: CommandLine): Promise<void> {
  try {
    await promisify(execFile)(program, args, { timeout: PATIENCE_MS });
  } catch (error) {
    const { code, stderr } = error as { code?: unknown; stderr?: string };
    const cause = code === 'ENOENT' ? `there is no ${program}` : stderr?.trim() || 'it gave no reason';
    throw new DaypackError(
      `${file} is written, but "${program} ${args.join(' ')}" failed (${cause}); have your desktop run "daypack start --no-open" at login instead`,
    );
  }
}
