import type { Command } from 'commander';
import { InputError } from '../../model/errors.js';
import { printable } from '../../util/text.js';
import { type ApiFlags, getJson, requestText, withApi } from '../api-client.js';
import { formatTable, print, printJson } from '../print.js';

interface Flags extends ApiFlags {
  readonly undo?: boolean;
}

export function define(command: Command): void {
  withApi(command)
    .argument('[event]', 'its title, as "daypack pack" shows it; leave it out to list what is turned down')
    .argument('[path]', 'a file or a folder that was chosen for it')
    .option('--undo', 'let it be chosen again')
    .option('--json', 'print JSON')
    .action(async (activity: string | undefined, path: string | undefined, flags: Flags) => {
      if (activity === undefined && !flags.undo) return list(flags);
      if (activity === undefined || path === undefined)
        throw new InputError('give an event and a path, such as: daypack turn-down "Site visit" work/old');
      const body = { activity, path };
      await requestText(flags, { method: 'POST', path: '/v1/turn-down', params: { undo: flags.undo }, body });
      if (flags.json) printJson(body);
      else
        print(printable(`${path} ${flags.undo ? 'may again be' : 'is no longer'} chosen for "${activity}".`));
    });
}

async function list(flags: ApiFlags): Promise<void> {
  const reply = await getJson<{ turnedDown: { activity: string; path: string }[] }>(flags, '/v1/turn-down');
  if (flags.json) return printJson(reply);
  const rows = reply.turnedDown.map(({ activity, path }) => [activity, path]);
  print(rows.length > 0 ? formatTable(['event', 'path'], rows) : 'No match is turned down.');
}
