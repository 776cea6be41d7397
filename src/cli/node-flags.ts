import { type Command, Option } from 'commander';
import { parsePoint } from '../api/v1/query-params.js';
import { parseBytes, parseDurationMs } from '../formats/units.js';
import { SCOPE_SCHEMES } from '../geo/valid-scope.js';
import type { MovementChoice } from '../node/moving.js';
import type { Beliefs } from '../rules/assessment.js';
import type { CreateAgentOptions } from '../runtime/options.js';
import { DEFAULT_PORT, dataOption, tokenOption } from './api-client.js';
import { addBelief } from './belief-flag.js';
import { flag, numberFlag, onOrOff, repeated } from './flags.js';

export interface NodeFlags extends CreateAgentOptions, MovementChoice {
  readonly data: string;
  readonly profile?: string;
  readonly rules?: string[];
  readonly policy?: string;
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

/** Adds the flags that `agent` and `start` share. */
export function withNodeFlags(command: Command): Command {
  return command
    .optionsGroup('Its owner:')
    .option('--profile <file>', 'the profile of the day')
    .option(
      '--calendar <file|url>',
      'an .ics file, or an https:// or webcal:// address, whose events are added to the profile (repeatable)',
      repeated,
    )
    .option('--follow', 'add the plans that paired devices share to its own (start always does)')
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
    .option('--accept-edits', 'let paired devices send their edits to the provided folders')
    .option('--source <file>', 'a JSON file that describes an HTTP source (repeatable)', repeated)
    .option(
      '--gateway <origin>',
      'fetch web pages from this origin for it and its paired devices; "*" is any public host (repeatable)',
      // cmd.exe hands single quotes on as part of the argument.
      (text, earlier?: string[]) => repeated(text.replace(/^'(.*)'$/, '$1'), earlier),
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
    .addOption(dataOption('the folder for cache, history, identity and token'))
    .option('--folder <dir>', 'a working folder: held files appear in it, and edits there go home')
    .option(
      '--cache-size <size>',
      'such as 64MiB (default: 256MiB; under start, a quarter of the free disk)',
      flag(parseBytes),
    )
    .option('--policy <name|file>', 'the eviction policy, or a module of your own (default: adaptive)')
    .option('--no-prefetch', 'fetch only what is asked for')
    .option(
      '--suggest <on|off>',
      "choose files by the events' words and by use (default: on, unless --no-prefetch)",
      onOrOff,
    )
    .option('--budget <x>', 'prefetch at most x times the bytes asked for', numberFlag(0, 1e6))
    .option(
      '--horizon <time>',
      'how far ahead declared needs are packed, or "none" (default: 24h)',
      flag(parseHorizonMs),
    )
    .option('--hints <on|off>', 'give and take hints about what is popular (default: on)', onOrOff)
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
    .option('--json', 'when ready, print one line of JSON');
}

function parseHorizonMs(text: string): number {
  return /^(0|none|off)$/i.test(text.trim()) ? 0 : parseDurationMs(text);
}
