import type { Libp2p } from '@libp2p/interface';
import { InputError, messageOf } from '../../model/errors.js';
import { type Cancel, type Clock, SECOND_MS, wallClock } from '../../util/clock.js';
import type { NetworkEvents } from '../events.js';
import { Identity, newPrivateKey } from '../identity.js';
import { Router, type RouterOptions } from '../router.js';
import { parseAddress } from './addresses.js';
import { Connections } from './connections.js';
import { createLibp2pNode } from './create-libp2p.js';
import { DhtFinder } from './dht-finder.js';
import type { Libp2pPlatform } from './platform.js';

export interface NetworkOptions
  extends Pick<RouterOptions, 'clock' | 'trust' | 'relay' | 'requestsPerSecond'> {
  /** From `newPrivateKey`. Without one the node has a new identity each time. */
  readonly privateKey?: Uint8Array;
  /** The multiaddrs to listen on. */
  readonly listen?: readonly string[];
  /** Dialled at the start, and again whenever they are lost. */
  readonly peers?: readonly string[];
  /** Whether to find peers on the LAN. Off by default. */
  readonly mdns?: boolean;
  /** Whether to find providers in a DHT made of the peers that have it on. Off by default. */
  readonly dht?: boolean;
  /** The text of a key file. Only peers with the same key can connect. */
  readonly swarmKey?: string;
  /** Whether `setReachable(true)` dials the neighbours that were lost on going offline. On by default. */
  readonly redial?: boolean;
  /** Hears problems from the very start, such as one of `peers` that cannot be reached. */
  readonly onProblem?: (problem: Error) => void;
}

/** About how long the peers on a LAN take to answer the first mDNS question and be dialled. */
const MDNS_SETTLE_MS = 1.5 * SECOND_MS;

/** Unlike the wall clock it is never set back, which would stall rates and timeouts. */
const monotonicClock: Clock = { now: () => performance.now(), after: wallClock.after };

/** The router on a running libp2p node. */
export class LiveNetwork extends Router {
  private readonly connections: Connections;
  private readonly dhtFinder: DhtFinder | undefined;
  private stopping: Promise<void> | undefined;

  /** It does not wait for `peers`; a first query does. */
  static async start(platform: Libp2pPlatform, options: NetworkOptions): Promise<LiveNetwork> {
    const { privateKey = newPrivateKey(platform.crypto), listen = [] } = options;
    const peers = (options.peers ?? []).map(parseAddress);
    const libp2p = await createLibp2pNode(platform, {
      ...options,
      privateKey,
      listen,
      isOffline: () => network.connections.isOffline,
      onLanPeer: options.mdns ? (peer) => network.connections.dialLanPeer(peer) : undefined,
    });
    const network: LiveNetwork = new LiveNetwork(libp2p, platform, { ...options, privateKey });
    const { connections } = network;
    if (options.onProblem) network.on('problem', options.onProblem);
    try {
      await connections.start();
    } catch (error) {
      await network.stop();
      throw cannotListen(listen, error);
    }
    if (options.mdns) network.reach.hold(MDNS_SETTLE_MS);
    for (const address of peers) {
      connections.connect(address).catch((error: Error) => {
        if (!connections.isOffline) network.events.emit('problem', error);
      });
    }
    return network;
  }

  private constructor(
    /** For protocols that run beside the router's. */
    readonly libp2p: Libp2p,
    { crypto, dhtServices }: Libp2pPlatform,
    options: NetworkOptions & { readonly privateKey: Uint8Array },
  ) {
    const finder =
      options.dht && dhtServices
        ? new DhtFinder(libp2p, crypto, (peer) => this.connections.dialDiscovered(peer, false))
        : undefined;
    super({ ...options, keys: new Identity(options.privateKey, crypto), wireClock: monotonicClock, finder });
    this.dhtFinder = finder;
    this.connections = new Connections(libp2p, this, options.redial ?? true);
  }

  /** Where other peers can dial this one. */
  addresses(): string[] {
    return this.libp2p.getMultiaddrs().map(String);
  }

  /** Resolves once the peer's topics are known. Unless `once`, the address is redialled from then on. */
  async connect(address: string, { once = false } = {}): Promise<void> {
    await this.connections.connect(parseAddress(address), once);
  }

  /**
   * False closes every channel and refuses new ones; `keepConnections` leaves TCP up under them, which spares the
   * handshakes later. True resolves once the old neighbours have been dialled.
   */
  async setReachable(reachable: boolean, { keepConnections = false } = {}): Promise<void> {
    if (this.stopping) return;
    if (reachable) await this.connections.goOnline();
    else this.connections.goOffline(keepConnections ? 'link' : 'peer');
  }

  on<Name extends keyof NetworkEvents>(name: Name, listener: (event: NetworkEvents[Name]) => void): Cancel {
    return this.events.on(name, listener);
  }

  override stop(): Promise<void> {
    this.dhtFinder?.stop();
    super.stop();
    this.stopping ??= this.connections.stop();
    return this.stopping;
  }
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
