import type { Command } from 'commander';
import { isLoopback, parseKnownAddresses } from '../../peers/libp2p/addresses.js';
import type { NewInvite } from '../../peers/pairing/invite.js';
import { type ApiFlags, requestJson, withApi } from '../api-client.js';
import { print, printJson, warn } from '../print.js';

export function define(command: Command): void {
  withApi(command)
    .argument(
      '[invite...]',
      'what "daypack pair" printed on the other device; leave it out to make an invite',
    )
    .option('--json', 'print JSON')
    // An invite that a mail program has wrapped arrives as several words.
    .action((words: string[], flags: ApiFlags) =>
      words.length > 0 ? join(words.join(''), flags) : invite(flags),
    );
}

async function invite(flags: ApiFlags): Promise<void> {
  const made = await requestJson<NewInvite>(flags, { method: 'POST', path: '/v1/invites' });
  if (parseKnownAddresses(made.addresses).every(isLoopback)) {
    warn(
      'Only this machine can reach this node. To pair with another, join a network, and with --no-mdns give the agent --listen /ip4/0.0.0.0/tcp/0.',
    );
  }
  if (flags.json) return printJson(made);
  print(`On your other device, with its agent running:\n\n  daypack pair ${made.invite}\n`);
  print('It works once, within ten minutes. Whoever uses it can read all that this node provides.');
}

async function join(invite: string, flags: ApiFlags): Promise<void> {
  const paired = await requestJson<{ peerId: string }>(flags, {
    method: 'POST',
    path: '/v1/devices',
    body: { invite },
  });
  if (flags.json) printJson(paired);
  else print(`Paired with ${paired.peerId}.`);
}
