import { InputError, messageOf } from '../../model/errors.js';
import type { Network } from '../../model/network.js';
import { type Cancel, type Clock, SECOND_MS, wallClock } from '../../util/clock.js';
import type { Counters, NetworkEvents } from '../events.js';
import { Identity, newPrivateKey } from '../identity.js';
import { Router, type RouterOptions } from '../router.js';
import { parseAddress } from './addresses.js';
import { Connections } from './connections.js';
import { DhtFinder } from './dht-finder.js';
import { createNode } from './node.js';

export interface NetworkOptions
  extends Pick<RouterOptions, 'clock' | 'trust' | 'relay' | 'requestsPerSecond'> {
  /** From `newPrivateKey`. Without one the node has a new identity each time. */
  readonly privateKey?: Uint8Array;
  /** A free port on loopback by default. */
  readonly listen?: readonly string[];
  /** Dialled at the start, and again whenever they are lost. */
  readonly peers?: readonly string[];
  /** Whether to find peers on the LAN. Off by default. */
  readonly mdns?: boolean;
  /** Whether to find providers in a DHT made of the peers that have it on. Off by default. */
  readonly dht?: boolean;
  /** The text of a key file. Only peers with the same key can connect. */
  readonly swarmKey?: string;
  /** Whether `setReachable(true)` dials the neighbours that were cut off. On by default. */
  readonly redial?: boolean;
  /** Hears problems from the very start, such as one of `peers` that cannot be reached. */
  readonly onProblem?: (problem: Error) => void;
}

export interface LiveNetwork extends Network {
  readonly counters: Readonly<Counters>;
  /** Where other peers can dial this one. */
  addresses(): string[];
  /** Resolves once the peer's topics are known. Unless `once`, the address is redialled from then on. */
  connect(address: string, options?: { readonly once?: boolean }): Promise<void>;
  /** The peer ids of the peers with a link to this one. */
  neighbours(): string[];
  /**
   * False closes every link and refuses new ones; `keepConnections` leaves TCP up under them, which spares the
   * handshakes later. True resolves once the old neighbours have been dialled.
   */
  setReachable(reachable: boolean, options?: { readonly keepConnections?: boolean }): Promise<void>;
  on<Name extends keyof NetworkEvents>(name: Name, listener: (event: NetworkEvents[Name]) => void): Cancel;
  stop(): Promise<void>;
}

const LOOPBACK = '/ip4/127.0.0.1/tcp/0';
/** About how long the peers on a LAN take to answer the first mDNS question and be dialled. */
const MDNS_SETTLE_MS = 1.5 * SECOND_MS;

/** Unlike the wall clock it is never set back, which would stall rates and timeouts. */
const steadyClock: Clock = { now: () => performance.now(), after: wallClock.after };

/** Starts a libp2p node that speaks the Daypack protocol. It does not wait for `peers`; a first query does. */
export async function startNetwork(options: NetworkOptions): Promise<LiveNetwork> {
  const { privateKey = newPrivateKey(), listen = [LOOPBACK] } = options;
  const peers = (options.peers ?? []).map(parseAddress);
  const node = await createNode({
    ...options,
    privateKey,
    listen,
    isCutOff: () => connections.isCutOff,
    onLanPeer: (peer) => connections.notice(peer),
  });
  const finder = options.dht ? new DhtFinder(node, (peer) => connections.meet(peer, false)) : undefined;
  const router = new Router({ ...options, keys: new Identity(privateKey), wireClock: steadyClock, finder });
  const connections: Connections = new Connections(node, router, options.redial ?? true);
  if (options.onProblem) router.events.on('problem', options.onProblem);

  try {
    await connections.start();
  } catch (error) {
    await connections.stop();
    throw cannotListen(listen, error);
  }
  if (options.mdns) router.reach.hold(MDNS_SETTLE_MS);
  for (const address of peers) {
    connections.connect(address).catch((error: Error) => {
      if (!connections.isCutOff) router.events.emit('problem', error);
    });
  }

  return {
    id: router.id,
    counters: router.counters,
    fetch: (query, fetchOptions) => router.fetch(query, fetchOptions),
    canReach: (query) => router.canReach(query),
    onReach: (listener) => router.onReach(listener),
    subscribe: (query, listener, subscribeOptions) => router.subscribe(query, listener, subscribeOptions),
    serve: (responder) => router.serve(responder),
    addresses: () => node.getMultiaddrs().map(String),
    connect: async (address, { once } = {}) => connections.connect(parseAddress(address), once),
    neighbours: () => router.neighbours(),
    setReachable: (reachable, { keepConnections } = {}) =>
      connections.setReachable(reachable, keepConnections),
    on: (name, listener) => router.events.on(name, listener),
    stop: () => {
      finder?.stop();
      return connections.stop();
    },
  };
}

function cannotListen(listen: readonly string[], error: unknown): InputError {
  const message = messageOf(error);
  const causes = {
    EADDRINUSE: 'the port is in use; pick another, or 0 for any free one',
    EADDRNOTAVAIL: 'this machine has no such address',
    EACCES: 'the port needs privileges; pick one over 1023',
  };
  const cause = Object.entries(causes).find(([code]) => message.includes(code))?.[1];
  return new InputError(`cannot listen on ${listen.join(', ')}: ${cause ?? message.split('\n')[0]}`);
}
