import type { Command } from 'commander';
import { InputError } from '../../model/errors.js';
import type { NodeStatus } from '../../runtime/status.js';
import { type ApiFlags, getJson, requestText, withApi } from '../api-client.js';
import { print, printJson } from '../print.js';

export function define(command: Command): void {
  withApi(command)
    .argument('<device>', 'the name or the id of a paired device, as "daypack status" lists it')
    .option('--json', 'print JSON')
    .action(async (device: string, flags: ApiFlags) => {
      const { paired } = await getJson<NodeStatus>(flags, '/v1/status');
      const named = paired.filter(({ name }) => name === device);
      const isId = paired.some(({ peerId }) => peerId === device);
      if (!isId && named.length > 1)
        throw new InputError(`several devices are called "${device}"; give the id of one`);
      const peerId = isId ? device : (named[0]?.peerId ?? device);
      await requestText(flags, { method: 'DELETE', path: '/v1/devices', params: { peerId } });
      if (flags.json) printJson({ peerId });
      else print(`Unpaired from ${peerId}. It keeps what it has already fetched.`);
    });
}
