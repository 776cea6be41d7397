#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../model/errors.js';
import { packagePath } from '../node/paths.js';
import { withCommands } from './fixes.js';
import { warn } from './print.js';

/** Each file in `commands/` exports this, to add its flags and action to the command made for it. */
type Define = (command: Command) => void;

const COMMANDS: Readonly<Record<string, string>> = {
  start: 'run Daypack with its saved settings, and open its page',
  stop: 'stop the running node',
  agent: 'run a node from flags alone',
  pair: 'pair this node with another of your devices',
  unpair: 'end a pairing',
  pack: 'fetch what the coming day needs, and say if it is ready',
  'turn-down': 'stop choosing a file or a folder for an event',
  ls: 'list the files, held or not',
  find: 'find files by the words in their paths',
  get: 'save a file, a folder or a page',
  open: 'open a file in its app, or a page in the browser',
  keep: 'pin a file, a folder or a page, or list the pins',
  free: 'unpin something and remove its copy',
  room: 'show what takes the room in the cache, and why',
  edits: 'list the edits that wait, have gone home or met a conflict',
  query: 'ask a running node for triples',
  near: 'ask a running node for places',
  sparql: 'run a SPARQL query over the peers and the cache',
  status: 'show how a running node is doing',
  plan: 'show what a running node means to fetch',
  explain: 'say why a file or an answer was fetched, kept or evicted',
  misses: 'list or clear what was asked for offline',
  history: "export a running node's query history",
  app: 'write the web app as static files',
  swarm: 'run a swarm of real peers through a sped-up day',
  compare: 'compare cache policies on a scenario or a trace',
  'profile add': 'add an activity and what it needs to a profile',
  'profile check': 'find mistakes in a profile',
  'profile show': "show each activity's utility at a time",
  'profile slots': 'list the slots between two times',
  'profile import': 'make or update a profile from a calendar',
  'profile learn': 'learn slots, places and needs from history or check-ins',
  'profile edit': 'edit a profile in the browser',
};

async function main(args: readonly string[]): Promise<void> {
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };
  const program = new Command('daypack')
    .description('A peer-to-peer cache agent that keeps what your day will need')
    .version(version)
    .exitOverride();
  let profile: Command | undefined;
  for (const [path, description] of Object.entries(COMMANDS)) {
    const words = path.split(' ');
    if (words.length > 1)
      profile ??= program.command('profile').description('check, import, learn or edit a profile');
    const command = (profile ?? program).command(words.at(-1) as string).description(description);
    // Only the command in use is loaded: libp2p alone takes half a second.
    const typed = args.filter((word, index) => word !== 'help' || index > 1);
    if (words.every((word, index) => typed[index] === word)) {
      const { define } = (await import(`./commands/${words.join('-')}.js`)) as { define: Define };
      define(command);
    }
  }
  await program.parseAsync(args, { from: 'user' });
}

// Node gives up on each of a host's addresses but the last after 250 ms, which is too soon on a slow link.
setDefaultAutoSelectFamilyAttemptTimeout(2500);

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

main(process.argv.slice(2)).catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  if (process.env.DAYPACK_DEBUG) console.error(error);
  else warn(`daypack: ${withCommands(messageOf(error))}`);
  process.exitCode = error instanceof InputError ? 2 : 1;
});
