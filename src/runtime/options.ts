import type { Point } from '../model/place.js';
import type { Beliefs } from '../rules/assessment.js';

type OneOrMany = string | readonly string[];

/** Every option may be left out. Files are loaded again when they change. */
export interface CreateAgentOptions {
  /** A profile file. */
  readonly profile?: string;
  /** Rule files, added to the default rules. */
  readonly rules?: OneOrMany;
  /** RDF, place, CSV or media files to answer from. */
  readonly provide?: OneOrMany;
  /** Files that each describe an HTTP source to answer from. */
  readonly sources?: OneOrMany;
  /** How long answers from provided files stay fresh. A day by default; `Infinity` for ever. */
  readonly ttlMs?: number;
  /** The shape in which the valid scopes of provided places are sent. `ceb` by default. */
  readonly scopes?: 'ceb' | 'pe' | 'ac';
  /** A folder for the cache, the history and the identity. Without one, nothing outlasts the agent. */
  readonly data?: string;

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
  /** Whether to deal only with paired devices and, given `swarmKey`, the swarm's members. Off by default. */
  readonly pairedOnly?: boolean;
  /** Whether any peer may have the folders and files that are otherwise for paired devices. Off by default. */
  readonly public?: boolean;

  /** 256 MiB by default. */
  readonly cacheBytes?: number;
  /** `adaptive` by default. */
  readonly policy?: string;
  /** On by default. */
  readonly prefetch?: boolean;
  /** Holds prefetched bytes to this many times the bytes asked for. By default 1, plus a cacheful a day. */
  readonly budget?: number;
  /** Whether to learn slots and needs from the query history. On by default. */
  readonly learn?: boolean;

  readonly beliefs?: Beliefs;
  readonly location?: Point;
  /** Hears of faults that the agent outlives, such as a broken edit or a full disk. Process warnings by default. */
  readonly onProblem?: (problem: Error) => void;
}
