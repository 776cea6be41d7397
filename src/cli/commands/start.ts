import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { InputError, messageOf } from '../../model/errors.js';
import { packagePath } from '../../node/paths.js';
import { tuneHeapForTransfers } from '../../node/v8-flags.js';
import { isCalendarAddress } from '../../profile/calendar/address.js';
import type { NodeSettings } from '../../runtime/live-settings.js';
import type { NodeStatus } from '../../runtime/status.js';
import { SECOND_MS } from '../../util/clock.js';
import { type ApiFlags, apiUrl, getJson, launchLink, requestJson } from '../api-client.js';
import { installAtLogin, startInstalled, uninstallAtLogin } from '../at-login.js';
import { onOrOff } from '../flags.js';
import { type NodeFlags, withNodeFlags } from '../node-flags.js';
import { print, printJson, warn } from '../print.js';
import { readRunNote } from '../run-note.js';
import { openInApp } from '../system-app.js';

/** How long a node that is still starting is waited for. */
const START_MS = 10 * SECOND_MS;
const POLL_MS = 200;
/** These say what this command does, and not how the node runs. */
const OWN_FLAGS = ['--at-login', '--json', '--no-open', '--data'];
const PATH_FLAGS = [
  '--profile',
  '--calendar',
  '--rules',
  '--track',
  '--provide',
  '--source',
  '--folder',
  '--swarm-key',
];
/** These take a name or a file. */
const NAME_FLAGS = ['--policy', '--move'];
const SETTING_FLAGS = ['--provide', '--accept-edits', '--calendar', '--gateway', '--folder', '--cache-size'];

interface Flags extends NodeFlags {
  readonly atLogin?: boolean;
  readonly open: boolean;
}

/** A flag as it was typed. */
type Given = readonly [flag: string, value?: string];

export function define(command: Command): void {
  withNodeFlags(command)
    .optionsGroup('Starting:')
    .option('--at-login <on|off>', 'whether it starts by itself, in the background, when you log in', onOrOff)
    .option('--no-open', 'print the link without opening a browser')
    .addHelpText('after', '\nWhat you set up in the page is saved. A flag overrides that for this run.');
  const given: Given[] = [];
  for (const option of command.options) {
    const { long = '' } = option;
    if (!OWN_FLAGS.includes(long))
      command.on(`option:${option.name()}`, (value?: string) => given.push([long, value]));
  }
  command.action((flags: Flags) =>
    flags.atLogin === undefined ? start(flags, given) : setAtLogin(flags, given),
  );
}

async function start(flags: Flags, given: readonly Given[]): Promise<void> {
  const showRunning = (api: ApiFlags): Promise<void> => {
    if (given.length > 0)
      warn('Daypack is running already, so the flags are not used. "daypack stop" ends it.');
    return show(api, flags, 'Daypack is running already.');
  };
  const running = await findRunning(flags.data, 0);
  if (running) return showRunning(running);
  tuneHeapForTransfers();
  const [{ runNode }, { withLaptopDefaults }] = await Promise.all([
    import('../run-node.js'),
    import('../laptop-defaults.js'),
  ]);
  const { open, atLogin, ...nodeFlags } = flags;
  const isPortGiven = given.some(([flag]) => flag === '--port');
  try {
    await runNode('start', await withLaptopDefaults(nodeFlags, isPortGiven), ({ url, token }) => {
      if (flags.mdns && !flags.swarmKey && !flags.pairedOnly)
        warn(
          'Others on your local network can see that Daypack runs here. Shared folders are for paired devices.',
        );
      return show({ url, token }, flags, 'Daypack is running. Ctrl-C or "daypack stop" ends it.');
    });
  } catch (error) {
    // The other node has the data folder before it has a page, as just after logging in.
    const starting =
      /in use by another agent/.test(messageOf(error)) && (await findRunning(flags.data, START_MS));
    if (!starting) throw error;
    await showRunning(starting);
  }
}

async function setAtLogin(flags: Flags, given: readonly Given[]): Promise<void> {
  if (!flags.atLogin) {
    await uninstallAtLogin();
    if (flags.json) printJson({ atLogin: false });
    else print('Daypack no longer starts at login. If it is running, "daypack stop" ends it.');
    return;
  }
  if (given.some(([flag]) => flag === '--token'))
    throw new InputError(
      'other users could read --token at each login; leave it out, and the stored one is used',
    );
  const words = [...given, ['--data', resolve(flags.data)] as const].flatMap(absoluteWordsOf);
  const line = [process.execPath, packagePath('dist/cli/main.js'), 'start', '--no-open', ...words] as const;
  const file = await installAtLogin(line);
  for (const flag of new Set(given.map(([each]) => each).filter((each) => SETTING_FLAGS.includes(each))))
    warn(`At each login, ${flag} will override what you set up in the page.`);
  const running =
    (await findRunning(flags.data, 0)) ??
    (await startInstalled(line).then(() => findRunning(flags.data, START_MS)));
  const said = `Daypack now starts at login, by ${file}.`;
  if (running)
    await show(running, flags, `${said} It is running, and "daypack stop" ends it.`, { atLogin: true, file });
  else if (flags.json) printJson({ atLogin: true, file });
  else print(`${said} It has not answered yet; "daypack start" opens its page, or says what is wrong.`);
}

/** At login the command runs in another folder. */
function absoluteWordsOf([flag, value]: Given): string[] {
  if (value === undefined) return [flag];
  const isPath = NAME_FLAGS.includes(flag)
    ? existsSync(value)
    : PATH_FLAGS.includes(flag) && !isCalendarAddress(value);
  return [flag, isPath ? resolve(value) : value];
}

/** The node that runs on a data folder, once it has proved that it knows the folder's token. */
async function findRunning(data: string, waitMs: number): Promise<ApiFlags | undefined> {
  for (const until = Date.now() + waitMs; ; await sleep(POLL_MS)) {
    const note = await readRunNote(data);
    if (note) {
      const api: ApiFlags = { url: note.url, data };
      const signal = AbortSignal.timeout(START_MS);
      await requestJson(api, { path: '/v1/settings', signal }).catch(() => {});
      if (api.token) return api;
    }
    if (Date.now() >= until) return undefined;
  }
}

/** Prints how to reach the node, and opens its page: Set-up while nothing is set up, and otherwise Today. */
async function show(
  api: ApiFlags,
  { json, open, profile }: Flags,
  text: string,
  more: object = {},
): Promise<void> {
  const { url, token } = api;
  const { peerId, addresses, paired } = await getJson<NodeStatus>(api, '/v1/status');
  if (json) return printJson({ peerId, addresses, url, token, ...more });
  const { provide, calendars, folder } = await getJson<NodeSettings>(api, '/v1/settings');
  const page = apiUrl(api, '/', { token });
  if (!profile && provide.length + calendars.length + paired.length === 0) page.hash = '/setup';
  print(text);
  print(`Its page        ${page}`);
  if (folder) print(`Working folder  ${folder}`);
  if (open) await openInApp(await launchLink(api, page));
}
