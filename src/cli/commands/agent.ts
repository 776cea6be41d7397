import type { Command } from 'commander';
import { tuneHeapForTransfers } from '../../node/v8-flags.js';
import { type NodeFlags, withNodeFlags } from '../node-flags.js';
import { print, printJson, warn } from '../print.js';
import type { RunningNode } from '../run-node.js';

export function define(command: Command): void {
  withNodeFlags(command).action(async (flags: NodeFlags) => {
    tuneHeapForTransfers();
    const { runNode } = await import('../run-node.js');
    await runNode('agent', flags, (running) => {
      const { node, url, token } = running;
      if (flags.mdns && !flags.listen && !flags.swarmKey && !flags.pairedOnly) {
        warn(
          'Agents on your local network can find this one and read what it provides and shares. See --paired-only, --no-mdns and --swarm-key.',
        );
      }
      if (token === undefined) {
        warn(
          'Its HTTP API is open to every account on this machine: they can read its files and pair devices. --token closes it.',
        );
      }
      if (flags.json) printJson({ peerId: node.network.id, addresses: node.network.addresses(), url });
      else printStartup(running);
    });
  });
}

function printStartup({ node: { network, settings }, url, token }: RunningNode): void {
  const { gateway, folder } = settings.current();
  print(`Peer id    ${network.id}`);
  for (const address of network.addresses()) print(`Address    ${address}`);
  if (gateway.length > 0) print(`Gateway    ${gateway.join(', ')}`);
  if (folder) print(`Folder     ${folder}`);
  print(`HTTP API   ${url}/v1/status`);
  const query = token ? `?token=${encodeURIComponent(token)}` : '';
  print(`Today      ${url}/${query}`);
  print(`Live view  ${url}/live/${query}`);
  print('Running. Ctrl-C stops it.');
}
