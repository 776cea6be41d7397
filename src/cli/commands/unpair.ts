import type { Command } from 'commander';
import { type ApiFlags, requestText, withApi } from '../api-client.js';
import { print, printJson } from '../print.js';

export function define(command: Command): void {
  withApi(command)
    .argument('<peer-id>', 'a paired device, as "daypack status" lists it')
    .option('--json', 'print JSON')
    .action(async (peerId: string, flags: ApiFlags) => {
      await requestText(flags, { method: 'DELETE', path: '/v1/devices', params: { peerId } });
      if (flags.json) printJson({ peerId });
      else print(`Unpaired from ${peerId}. It keeps what it has already fetched.`);
    });
}
