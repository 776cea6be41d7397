import type { Command } from 'commander';
import { formatBytes } from '../../formats/units.js';
import { printable } from '../../util/text.js';
import { type ApiFlags, requestJson, withApi } from '../api-client.js';
import { print, printJson } from '../print.js';

export function define(command: Command): void {
  withApi(command)
    .argument('<path>', 'a file or a folder as "daypack ls" shows it, or the address of a page')
    .option('--json', 'print JSON')
    .action(async (path: string, flags: ApiFlags) => {
      const request = { method: 'POST', path: '/v1/free', body: { path } };
      const reply = await requestJson<{ freedBytes: number; neededBy?: string }>(flags, request);
      if (flags.json) return printJson(reply);
      print(`Freed ${formatBytes(reply.freedBytes)} on this device.`);
      if (reply.neededBy) print(`"${printable(reply.neededBy)}" needs it, so it will be fetched again.`);
    });
}
