import { homedir } from 'node:os';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { parseBytes, parseDurationMs } from '../../formats/units.js';
import { SCOPE_SCHEMES } from '../../geo/valid-scope.js';
import { type MovementChoice, startMoving } from '../../node/moving.js';
import { startNode } from '../../node/start-node.js';
import { tuneHeapForTransfers } from '../../node/v8-flags.js';
import type { Beliefs } from '../../rules/assessment.js';
import type { LiveNode } from '../../runtime/live-node.js';
import type { CreateAgentOptions } from '../../runtime/options.js';
import { parsePoint } from '../../server/api/query-params.js';
import { apiRoutes } from '../../server/api/routes.js';
import { agentView } from '../../server/live/agent-view.js';
import { checkServerOptions, startServer } from '../../server/server.js';
import { sitesOf } from '../../server/sites/routes.js';
import { wallClock } from '../../util/clock.js';
import { printable } from '../../util/text.js';
import { DEFAULT_PORT, tokenOption } from '../api-client.js';
import { addBelief } from '../belief-flag.js';
import { flag, numberFlag, repeated } from '../flags.js';
import { print, printJson, warn } from '../print.js';

interface Flags extends Omit<CreateAgentOptions, 'hints'>, MovementChoice {
  readonly gateway?: string[];
  readonly hints?: 'on' | 'off';
  readonly horizon?: number;
  readonly source?: string[];
  readonly peer?: string[];
  readonly ttl?: number;
  readonly cacheSize?: number;
  readonly belief?: Beliefs;
  readonly port: number;
  readonly host?: string;
  readonly token?: string;
  readonly json?: boolean;
}

export function define(command: Command): void {
  const dataHome = process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share');
  command
    .optionsGroup('Its owner:')
    .option('--profile <file>', 'the profile of the day')
    .option('--calendar <file>', 'an .ics file whose events are added to the profile (repeatable)', repeated)
    .option('--rules <file>', 'rules to add to the default ones (repeatable)', repeated)
    .option('--belief <name=value>', 'a fact for the rules, such as metered=true (repeatable)', addBelief)
    .option('--location <lat,lon>', 'where the owner is', flag(parsePoint))
    .option('--track <file>', 'a GPX track for the location to follow')
    .addOption(
      new Option(
        '--move <how>',
        'follow the places of the "profile", a random "waypoint" walk, or the roads of an OpenStreetMap file',
      ).conflicts('track'),
    )
    .option('--no-learn', 'do not learn slots and needs from queries')
    .optionsGroup('What it provides:')
    .option(
      '--provide <path>',
      'a folder or any file; RDF, CSV and map files are also read as data (repeatable)',
      repeated,
    )
    .option('--source <file>', 'a JSON file that describes an HTTP source (repeatable)', repeated)
    .option(
      '--gateway <origin>',
      "fetch web pages from this origin for it and its paired devices; '*' is any public host (repeatable)",
      repeated,
    )
    .option(
      '--ttl <time>',
      'how long answers from files stay fresh, or "none" (default: 24h)',
      flag(parseDurationMs),
    )
    .addOption(
      new Option('--scopes <scheme>', 'how valid scopes are sent (default: ceb)').choices(SCOPE_SCHEMES),
    )
    .option('--public', 'let any peer have what is otherwise for paired devices only')
    .option('--no-share', 'do not answer peers from the cache')
    .optionsGroup('Its cache:')
    .option('--data <dir>', 'the folder for cache, history and identity', join(dataHome, 'daypack'))
    .option('--cache-size <size>', 'such as 64MiB (default: 256MiB)', flag(parseBytes))
    .option('--policy <name>', 'the eviction policy (default: adaptive)')
    .option('--no-prefetch', 'fetch only what is asked for')
    .option('--budget <x>', 'prefetch at most x times the bytes asked for', numberFlag(0, 1e6))
    .option(
      '--horizon <time>',
      'how far ahead declared needs are packed, or "none" (default: 24h)',
      flag(parseHorizonMs),
    )
    .addOption(
      new Option('--hints <on|off>', 'give and take hints about what is popular (default: on)').choices([
        'on',
        'off',
      ]),
    )
    .optionsGroup('Its peers:')
    .option(
      '--listen <multiaddr>',
      'where peers reach it (repeatable; default: every interface, or loopback with --no-mdns)',
      repeated,
    )
    .option(
      '--announce <multiaddr>',
      'where else peers reach it, such as a forwarded port (repeatable)',
      repeated,
    )
    .option('--relay', 'let paired devices behind NATs connect to each other through it')
    .option('--peer <multiaddr>', 'a peer to stay connected to (repeatable)', repeated)
    .option('--no-mdns', 'do not look for peers on the local network')
    .option('--no-dht', 'do not look for providers beyond the neighbours')
    .option('--paired-only', 'deal only with paired devices and members of its swarm')
    .option('--no-forward', "do not pass other peers' queries on")
    .option('--swarm-key <file>', 'the pre-shared key of a private swarm')
    .option('--trust <peer-id>', 'accept answers only from these origins (repeatable)', repeated)
    .optionsGroup('Its HTTP API:')
    .option('--port <n>', '0 picks a free one', numberFlag(0, 65_535, 'whole number'), DEFAULT_PORT)
    .option('--host <address>', 'any but loopback needs a token (default: 127.0.0.1)')
    .addOption(tokenOption('a secret that every request must carry'))
    .option('--json', 'when ready, print one line of JSON')
    .action(run);
}

async function run(flags: Flags): Promise<void> {
  const {
    source,
    peer,
    ttl,
    horizon,
    hints,
    cacheSize,
    belief,
    track,
    move,
    port,
    host,
    token,
    json,
    ...options
  } = flags;
  checkServerOptions({ host, token });
  tuneHeapForTransfers();
  const node = await startNode({
    ...options,
    sources: source,
    peers: peer,
    ttlMs: ttl,
    horizonMs: horizon,
    hints: hints !== 'off',
    cacheBytes: cacheSize,
    beliefs: belief,
    onProblem: (problem) => warn(`daypack: ${printable(problem.message)}`),
  });
  try {
    node.defer(await startMoving(node.agent, wallClock, { track, move, location: options.location }));
    const view = await agentView({ agent: node.agent, network: node.network, clock: wallClock });
    node.defer(() => view.close());
    const sites = sitesOf(node, token);
    const routes = { ...view.routes, ...apiRoutes(node, sites.routes) };
    const server = await startServer({ port, host, token, routes, intercept: sites.intercept });
    node.defer(server.close);
    const stopping = interrupted();
    if (options.mdns && !options.listen && !options.swarmKey && !options.pairedOnly) {
      warn(
        'Agents on your local network can find this one and read what it provides and shares. See --paired-only, --no-mdns and --swarm-key.',
      );
    }
    if (json) printJson({ peerId: node.network.id, addresses: node.network.addresses(), url: server.url });
    else printStartup(node, server.url, flags);
    await stopping;
  } finally {
    await node.stop();
  }
}

function parseHorizonMs(text: string): number {
  return /^(0|none|off)$/i.test(text.trim()) ? 0 : parseDurationMs(text);
}

function printStartup({ network }: LiveNode, url: string, { token, gateway }: Flags): void {
  print(`Peer id    ${network.id}`);
  for (const address of network.addresses()) print(`Address    ${address}`);
  if (gateway) print(`Gateway    ${gateway.join(', ')}`);
  print(`HTTP API   ${url}/v1/status`);
  const query = token ? `?token=${encodeURIComponent(token)}` : '';
  print(`Today      ${url}/${query}`);
  print(`Live view  ${url}/live/${query}`);
  print('Running. Ctrl-C stops it.');
}

/** The first signal asks for a clean stop. A second one finds no handler, and ends the process at once. */
function interrupted(): Promise<void> {
  const signals = ['SIGINT', 'SIGTERM'] as const;
  return new Promise((resolve) => {
    const onSignal = (): void => {
      for (const signal of signals) process.off(signal, onSignal);
      resolve();
    };
    for (const signal of signals) process.on(signal, onSignal);
  });
}
