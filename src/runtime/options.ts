import type { PolicyFactory } from '../cache/policy.js';
import type { Point } from '../model/place.js';
import type { Beliefs } from '../rules/assessment.js';
import type { DataSource } from './library/data-source.js';

type OneOrMany<T = string> = T | readonly T[];

/** What a file would hold, given in place of its path. */
export interface Text {
  readonly text: string;
}

/** Every option may be left out. Files are loaded again when they change. */
export interface CreateAgentOptions {
  /** A profile, in any RDF syntax. */
  readonly profile?: string | Text;
  /** iCalendar files, or `https://` and `webcal://` addresses, whose events are added to the profile. */
  readonly calendar?: OneOrMany;
  /** Whether to add to this node's profile those that paired devices share with it. Off by default. */
  readonly follow?: boolean;
  /** Rule files, added to the default rules. */
  readonly rules?: OneOrMany<string | Text>;
  /** Folders, files of any kind, and data from the program. RDF, place and CSV files are also read as data. */
  readonly provide?: OneOrMany<string | DataSource>;
  /** Files that each describe an HTTP source to answer from. */
  readonly sources?: OneOrMany;
  /** Origins from which it fetches web pages, for itself and its paired devices. `*` is any public host. */
  readonly gateway?: OneOrMany;
  /** How long provided answers stay fresh. A day by default; `Infinity` for ever. */
  readonly ttlMs?: number;
  /** The shape in which the valid scopes of provided places are sent. `ceb` by default. */
  readonly scopes?: 'ceb' | 'pe' | 'ac';
  /** A folder for the cache, the history and the identity. Without one, nothing outlasts the agent. */
  readonly data?: string;
  /** Whether the settings that are saved in `data` stand in for the options that are left out. Off by default. */
  readonly savedSettings?: boolean;
  /** The working folder, where every held file is an ordinary file, and from where edits go home. None by default. */
  readonly folder?: string;
  /** Whether paired devices may send edits to the provided folders. Off by default. */
  readonly acceptEdits?: boolean;

  /** Multiaddrs to listen on. By default a free port: on every interface with `mdns`, else on loopback. */
  readonly listen?: OneOrMany;
  /** Multiaddrs of peers to stay connected to. */
  readonly peers?: OneOrMany;
  /** Whether to find peers on the local network, and be found. Off by default. */
  readonly mdns?: boolean;
  /** Whether to find providers beyond the neighbours, through the swarm's own DHT. On by default. */
  readonly dht?: boolean;
  /** A file with the pre-shared key of a private swarm. */
  readonly swarmKey?: string;
  /** The peer ids of the only origins whose answers are accepted. Any origin by default. */
  readonly trust?: OneOrMany;
  /** Whether peers are answered from the cache. On by default. */
  readonly share?: boolean;
  /** Whether to pass other peers' queries on to this node's peers. On by default. */
  readonly forward?: boolean;
  /** Lets paired devices that cannot dial each other connect through this node. Not in a browser. */
  readonly relay?: boolean;
  /** Multiaddrs at which others can reach this node besides those of `listen`, such as a forwarded port. */
  readonly announce?: OneOrMany;
  /** Whether to deal only with paired devices and, given `swarmKey`, the swarm's members. Off by default. */
  readonly pairedOnly?: boolean;
  /** Whether any peer may have the folders and files that are otherwise for paired devices. Off by default. */
  readonly public?: boolean;

  /** 256 MiB by default. */
  readonly cacheBytes?: number;
  /** A name, `adaptive` by default, or a function that makes a policy of your own. */
  readonly policy?: string | PolicyFactory;
  /** On by default. */
  readonly prefetch?: boolean;
  /** Whether to choose files by the events' words and the owner's use. On by default, unless `prefetch` is off. */
  readonly suggest?: boolean;
  /** Holds prefetched bytes to this many times the bytes asked for. By default 1, plus a cacheful a day. */
  readonly budget?: number;
  /** How far ahead declared needs are packed. 24 hours by default, or 0 if `prefetch` is off. */
  readonly horizonMs?: number;
  /** Whether to give and take hints about what is popular. On by default. */
  readonly hints?: boolean;
  /** Whether to learn slots and needs from the query history. On by default. */
  readonly learn?: boolean;

  readonly beliefs?: Beliefs;
  readonly location?: Point;
  /** Hears of faults that the agent outlives, such as a broken edit or a full disk. Process warnings by default. */
  readonly onProblem?: (problem: Error) => void;
}
