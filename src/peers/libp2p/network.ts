import type { Multiaddr } from '@multiformats/multiaddr';
import { InputError, messageOf } from '../../model/errors.js';
import { type Cancel, type Clock, SECOND_MS, wallClock } from '../../util/clock.js';
import type { NetworkEvents } from '../events.js';
import { Identity, newPrivateKey } from '../identity.js';
import { DeviceList, type DeviceStorage } from '../pairing/device-list.js';
import { Pairing } from '../pairing/pairing.js';
import type { SharedProfile } from '../pairing/profile-reply.js';
import type { Circuits } from '../relay/circuits.js';
import { Router, type RouterOptions } from '../router.js';
import { isLoopback, parseAddress, peerOfAddress, withoutPeerId, wssAddressOf } from './addresses.js';
import { Connections } from './connections.js';
import { createLibp2pNode, type Libp2pNode } from './create-libp2p.js';
import { DhtFinder } from './dht-finder.js';
import { Gate } from './gate.js';
import { boundPorts, withRememberedPorts } from './listen-ports.js';
import type { Libp2pPlatform } from './platform.js';
import { refuseIfUnprotected } from './swarm-key.js';

export interface NetworkOptions
  extends Pick<RouterOptions, 'clock' | 'trust' | 'forward' | 'requestsPerSecond'> {
  /** From `newPrivateKey`. Without one the node has a new identity each time. */
  readonly privateKey?: Uint8Array;
  /** The multiaddrs to listen on. */
  readonly listen?: readonly string[];
  /** Where others can reach this node besides, such as a port that a router forwards to it. */
  readonly announce?: readonly string[];
  /** Whether paired devices that cannot dial each other may connect through this node. */
  readonly servesCircuits?: boolean;
  /** Dialled at the start, and again whenever they are lost. */
  readonly peers?: readonly string[];
  /** Whether to find peers on the LAN. Off by default. */
  readonly mdns?: boolean;
  /** Whether to find providers in a DHT made of the peers that have it on. Off by default. */
  readonly dht?: boolean;
  /** Whether it asks the DHT, but answers nobody in it. Off by default. */
  readonly isDhtClientOnly?: boolean;
  /** The text of a key file. Only peers with the same key can connect. */
  readonly swarmKey?: string;
  /** Whether to deal only with paired devices and, given a swarm key, the swarm's members. */
  readonly pairedOnly?: boolean;
  /** Without it, pairings last until the node stops. */
  readonly deviceStorage?: DeviceStorage;
  /** The owner's profile, for the devices that may have it. */
  readonly readProfile?: () => Promise<SharedProfile>;
  /** Whether there is one just now. By default there is, if it can be read. */
  readonly hasProfile?: () => boolean;
  /** Whether `setReachable(true)` dials the neighbours that were lost on going offline. On by default. */
  readonly redial?: boolean;
  /** Hears problems from the very start, such as one of `peers` that cannot be reached. */
  readonly onProblem?: (problem: Error) => void;
}

interface Parts {
  readonly libp2p: Libp2pNode;
  readonly platform: Libp2pPlatform;
  readonly keys: Identity;
  readonly devices: DeviceList;
  readonly gate: Gate;
  readonly circuits: Circuits | undefined;
}

/** About how long the peers on a LAN take to answer the first mDNS question and be dialled. */
const MDNS_SETTLE_MS = 1.5 * SECOND_MS;

/** Unlike the wall clock it is never set back, which would stall rates and timeouts. */
const monotonicClock: Clock = { now: () => performance.now(), after: wallClock.after };

/** The router on a running libp2p node. */
export class LiveNetwork extends Router {
  /** For protocols that run beside the router's. */
  readonly libp2p: Libp2pNode;
  readonly deviceList: DeviceList;
  readonly pairing: Pairing;
  private readonly circuits: Circuits | undefined;
  private readonly announced: readonly Multiaddr[];
  private readonly listen: readonly string[];
  private readonly connections: Connections;
  private readonly dhtFinder: DhtFinder | undefined;
  private stopping: Promise<void> | undefined;

  /** It does not wait for `peers`; a first query does. */
  static async start(platform: Libp2pPlatform, options: NetworkOptions): Promise<LiveNetwork> {
    const { listen = [], deviceStorage } = options;
    const remembered = withRememberedPorts(listen, deviceStorage?.saved?.ports ?? {});
    if (remembered.join() === listen.join()) return LiveNetwork.startOn(listen, platform, options);
    // If a remembered port is taken, paired devices learn the new one when this node dials them.
    return LiveNetwork.startOn(remembered, platform, options).catch(() =>
      LiveNetwork.startOn(listen, platform, options),
    );
  }

  private static async startOn(
    listen: readonly string[],
    platform: Libp2pPlatform,
    options: NetworkOptions,
  ): Promise<LiveNetwork> {
    const { privateKey = newPrivateKey(platform.crypto), swarmKey, pairedOnly = false } = options;
    const hasSwarmKey = swarmKey !== undefined;
    const peers = (options.peers ?? []).map(parseAddress);
    if (hasSwarmKey) [...listen.map(parseAddress), ...peers].forEach(refuseIfUnprotected);
    const keys = new Identity(privateKey, platform.crypto);
    const devices = new DeviceList({
      selfId: keys.id,
      hasSwarmKey,
      named: new Map(peers.map((address) => [address.toString(), peerOfAddress(address)])),
      storage: options.deviceStorage,
    });
    const gate = new Gate({
      localityOf: platform.localityOf,
      hasSwarmKey,
      isWelcome: (peerId) => !pairedOnly || devices.isPaired(peerId),
      isExpected: (peerId, direction) => network.pairing.expects(peerId, direction),
    });
    // Paired devices dial each other, and a stranger who connects in order to pair must find no DHT to read.
    const dht = Boolean(options.dht && platform.dhtServices) && (hasSwarmKey || !pairedOnly);
    const circuits = platform.circuits?.({ ...platform, devices, serves: options.servesCircuits ?? false });
    const libp2p = await createLibp2pNode(platform, {
      circuits,
      privateKey,
      listen,
      dht,
      isDhtClientOnly: options.isDhtClientOnly,
      swarmKey,
      gater: gate.gater,
      onLanPeer: options.mdns ? (peer) => network.connections.dialLanPeer(peer) : undefined,
    });
    const network: LiveNetwork = new LiveNetwork(
      { libp2p, platform, keys, devices, gate, circuits },
      { ...options, dht },
    );
    try {
      await network.pairing.start();
      await network.connections.start();
    } catch (error) {
      await network.stop();
      throw cannotListen(listen, error);
    }
    const report = (error: Error): void => {
      if (!gate.isOffline) network.events.emit('problem', error);
    };
    if (options.mdns) network.reach.hold(MDNS_SETTLE_MS);
    for (const address of peers) network.connections.connect(address).catch(report);
    if (devices.list().length > 0 || devices.own.isForwarded) await network.rememberPorts().catch(report);
    return network;
  }

  private constructor({ libp2p, platform, keys, devices, gate, circuits }: Parts, options: NetworkOptions) {
    const { crypto } = platform;
    const finder = options.dht
      ? new DhtFinder(libp2p, crypto, (peer) => this.connections.dialByHearsay(peer))
      : undefined;
    const routerOptions = { ...options, keys, devices, wireClock: monotonicClock, finder };
    super(routerOptions);
    if (options.onProblem) this.on('problem', options.onProblem);
    this.libp2p = libp2p;
    this.deviceList = devices;
    this.dhtFinder = finder;
    this.circuits = circuits;
    this.announced = (options.announce ?? []).map(parseAddress).map(withoutPeerId);
    this.listen = options.listen ?? [];
    const redialsLost = options.redial ?? true;
    this.connections = new Connections({ node: libp2p, router: this, gate, devices, circuits, redialsLost });
    this.pairing = new Pairing({
      libp2p,
      connections: this.connections,
      devices,
      crypto,
      clock: options.clock,
      readProfile: options.readProfile,
      hasProfile: options.hasProfile ?? (() => options.readProfile !== undefined),
      deviceName: platform.deviceName(),
      // Another machine is the likeliest to read them, so loopback goes last.
      addresses: () =>
        [...this.announced, ...this.forwardedAddresses(), ...this.boundAddresses()].sort(
          (a, b) => Number(isLoopback(a)) - Number(isLoopback(b)),
        ),
      pinAddresses: () => this.rememberPorts(),
      onProblem: (problem) => this.events.emit('problem', problem),
    });
  }

  /** Where other peers can dial this one. */
  addresses(): string[] {
    return [...this.boundAddresses(), ...this.announced].map((address) => `${address}/p2p/${this.id}`);
  }

  /** The peer ids of the relays through which paired devices can reach this node. */
  relays(): string[] {
    return this.circuits?.relays() ?? [];
  }

  /** Whether the connection to the peer runs through a relay. */
  isRelayed(peerId: string): boolean {
    return this.connections.dialer.existing(peerId)?.direct === false;
  }

  /** Why the last dial of a peer failed, unless one has worked since. */
  dialFailureOf(peerId: string): string | undefined {
    return this.connections.dialer.failures.get(peerId);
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
    this.pairing.stop();
    super.stop();
    this.stopping ??= this.connections.stop().finally(() => this.deviceList.flush());
    return this.stopping;
  }

  /** Where this node itself listens. */
  boundAddresses(): Multiaddr[] {
    return this.libp2p.services.listeners.addresses().map(withoutPeerId);
  }

  private forwardedAddresses(): Multiaddr[] {
    const { appUrl, isForwarded } = this.deviceList.own;
    return appUrl && isForwarded ? [wssAddressOf(appUrl)] : [];
  }

  private rememberPorts(): Promise<void> {
    return this.deviceList.setPorts(boundPorts(this.listen, this.boundAddresses()));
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
