import { type Command, Option } from 'commander';
import { InputError } from '../../model/errors.js';
import { isLoopback, parseKnownAddresses, transportOf } from '../../peers/libp2p/addresses.js';
import type { NewInvite } from '../../peers/pairing/invite.js';
import { type ApiFlags, apiUrl, requestJson, withApi } from '../api-client.js';
import { flag } from '../flags.js';
import { print, printJson, warn } from '../print.js';
import { printQrCode } from '../qr-code.js';

interface Flags extends ApiFlags {
  readonly shareProfile?: boolean;
  readonly app?: string;
}

export function define(command: Command): void {
  withApi(command)
    .argument(
      '[invite...]',
      'what "daypack pair" printed on the other device; leave it out to make an invite',
    )
    .option('--share-profile', 'let the device that uses the invite follow your profile and calendars')
    .addOption(
      new Option('--app <url>', "where the app is, for the QR code (default: this node's own)")
        .env('DAYPACK_APP')
        .argParser(flag(parseAppUrl)),
    )
    .option('--json', 'print JSON')
    // An invite that a mail program has wrapped arrives as several words.
    .action((words: string[], flags: Flags) =>
      words.length > 0 ? join(words.join(''), flags) : invite(flags),
    );
}

async function invite(flags: Flags): Promise<void> {
  const params = { shareProfile: flags.shareProfile };
  const made = await requestJson<NewInvite>(flags, { method: 'POST', path: '/v1/invites', params });
  const addresses = parseKnownAddresses(made.addresses);
  if (addresses.every(isLoopback)) {
    warn(
      'Only this machine can reach this node. To pair with another, join a network, and with --no-mdns give the agent --listen /ip4/0.0.0.0/tcp/0.',
    );
  }
  const takesBrowsers = addresses.some((address) => transportOf(address) !== 'tcp');
  const link = new URL(flags.app ?? apiUrl(flags, '/app/'));
  // A browser sends the fragment to no server, so the app's host never sees the secret.
  link.hash = `pair=${made.invite}`;
  if (flags.json) return printJson({ ...made, link: link.href });

  print(`On your other device, with its agent running:\n\n  daypack pair ${made.invite}\n`);
  if (takesBrowsers) {
    print(`Or open the app in a browser:\n\n  ${link.href}\n`);
    printQrCode(link.href);
    print(
      flags.app
        ? ''
        : '\nA phone needs the app on an https host: see "daypack app", and give its address as --app.',
    );
  } else
    print(
      'To pair a phone, give the agent --listen /ip4/0.0.0.0/udp/0/webrtc-direct as well as a TCP address.',
    );
  const granted = flags.shareProfile ? 'provides, and your profile' : 'provides';
  print(`The invite works once, within ten minutes. Whoever uses it can read all that this node ${granted}.`);
}

function parseAppUrl(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new InputError('give the address of the app, such as https://example.org/daypack/');
}

async function join(invite: string, flags: Flags): Promise<void> {
  if (flags.shareProfile)
    throw new InputError('--share-profile goes with making an invite, not with using one');
  const paired = await requestJson<{ peerId: string }>(flags, {
    method: 'POST',
    path: '/v1/devices',
    body: { invite },
  });
  if (flags.json) printJson(paired);
  else print(`Paired with ${paired.peerId}.`);
}
