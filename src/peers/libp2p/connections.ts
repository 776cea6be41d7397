import type { Connection, Libp2p, PeerId, PeerInfo } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import { DaypackError, InputError } from '../../model/errors.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { SECOND_MS, type Timer } from '../../util/clock.js';
import { PEER_LIMITS } from '../limits.js';
import type { DeviceList } from '../pairing/device-list.js';
import { PAIRING_PROTOCOL } from '../pairing/messages.js';
import type { Circuits } from '../relay/circuits.js';
import type { Router } from '../router.js';
import type { CloseReason } from '../session/channel.js';
import { parseKnownAddresses, peerOfAddress } from './addresses.js';
import { PROTOCOL } from './create-libp2p.js';
import { Dialer, type DialTarget } from './dialing/dialer.js';
import { Redialer } from './dialing/redialer.js';
import type { Gate } from './gate.js';
import { StreamChannel } from './stream-channel.js';

const STOP_TIMEOUT_MS = 3 * SECOND_MS;
const REMEMBERED_DEPARTURES = 128;

export interface ConnectionsOptions {
  readonly node: Libp2p;
  readonly router: Router;
  readonly gate: Gate;
  readonly devices: DeviceList;
  readonly circuits: Circuits | undefined;
  /** Whether coming back online dials the neighbours that were lost. */
  readonly redialsLost: boolean;
}

/** Turns a libp2p node's connections into the router's channels, from the node's start to its stop. */
export class Connections {
  readonly dialer: Dialer;
  private readonly node: Libp2p;
  private readonly router: Router;
  private readonly gate: Gate;
  private readonly redialer: Redialer;
  /** The neighbours at the time of going offline, which are dialled on coming back. */
  private lostNeighbours: PeerId[] = [];
  private readonly seenOnLan = new BoundedMap<string, true>(PEER_LIMITS.connections);
  private readonly departed = new Map<string, PeerId>();
  private discoveryDials = 0;

  constructor(private readonly options: ConnectionsOptions) {
    this.node = options.node;
    this.router = options.router;
    this.gate = options.gate;
    this.dialer = new Dialer(
      this.node,
      this.router,
      this.gate,
      ({ peerId, addresses }, answered) => {
        // If this cannot be stored, it is learned again at the next start.
        if (peerId === undefined) options.devices.setNamed(addresses.join(), answered).catch(() => {});
      },
      (peerId) => options.circuits?.addressesOf(peerId) ?? [],
    );
    this.redialer = new Redialer(this.dialer, this.router);
  }

  async start(): Promise<void> {
    const { node, gate } = this;
    const { devices } = this.options;
    await node.handle(PROTOCOL, (stream, connection) => {
      const channel = new StreamChannel(stream, connection);
      if (gate.isOffline || !gate.isWelcome(connection.remotePeer)) channel.close('link');
      else this.router.attach(channel);
    });
    node.addEventListener('connection:open', ({ detail }) => gate.noteConnection(detail));
    node.addEventListener('peer:connect', ({ detail }) => this.departed.delete(detail.toString()));
    node.addEventListener('peer:disconnect', ({ detail }) => this.noteDeparture(detail));
    this.options.circuits?.start(node, {
      dialDirect: (peerId) => this.dialer.connectDirectly(this.targetOf(peerId)),
      moveTo: (connection) => this.dialer.moveTo(connection),
      expectStream: (longestMs) => this.router.reach.expect(longestMs),
      relayReady: () => this.connectDevices(),
      onProblem: (problem) => this.router.events.emit('problem', problem),
    });
    await node.start();
    devices.onChange((peerId) => this.followDevice(peerId));
    this.connectDevices();
  }

  async connect(address: Multiaddr, once = false): Promise<void> {
    const target = { peerId: peerOfAddress(address), addresses: [address] };
    if (target.peerId === this.router.id) {
      throw new InputError(`${address} is this node's own address; give another peer's`);
    }
    if (!once) {
      this.redialer.keep(address.toString(), () => target);
      return this.redialer.dialNow(address.toString());
    }
    if (this.gate.isOffline) throw new DaypackError(`cannot reach ${address}: this node is out of reach`);
    await this.dialer.dial(target, true);
  }

  /** Makes a paired device a neighbour without delay. */
  connectDevice(peerId: string): Promise<void> {
    this.followDevice(peerId);
    return this.redialer.dialNow(peerId);
  }

  /** Dials a peer once, at addresses that others gave, as the DHT does for a provider. Never rejects. */
  async dialByHearsay({ id, multiaddrs }: PeerInfo): Promise<void> {
    const addresses = [...multiaddrs, ...(await this.rememberedAddresses(id))];
    const allowed = addresses.filter((address) => this.gate.allowsHearsay(address));
    await this.dialDiscovered({ peerId: id.toString(), addresses: allowed }, false);
  }

  /** Dials a peer seen on the LAN, while there is room. The rest of a large LAN is reached through relays. */
  dialLanPeer({ id, multiaddrs }: PeerInfo): void {
    const peerId = id.toString();
    // Strangers must not crowd out the owner's devices.
    const isOwn = this.options.devices.isOwn(peerId);
    const taken =
      this.discoveryDials + (isOwn ? -PEER_LIMITS.discoveredNeighbours : this.router.neighbours().length);
    if (taken >= PEER_LIMITS.discoveredNeighbours || !this.gate.isWelcome(peerId)) return;
    // A peer that is seen every few seconds and never connects must not slow every miss.
    void this.dialDiscovered({ peerId, addresses: multiaddrs }, !this.seenOnLan.has(peerId));
    this.seenOnLan.set(peerId, true);
  }

  /** Ends all dealings with the peers that are not welcome, but for a pairing under way. */
  dropUnwelcome(): void {
    for (const connection of this.node.getConnections()) {
      if (!this.gate.isWelcome(connection.remotePeer)) this.restrict(connection);
    }
  }

  async goOnline(): Promise<void> {
    if (!this.gate.isOffline) return;
    this.gate.isOffline = false;
    const dials = this.lostNeighbours.splice(0).map((id) => this.dialByHearsay({ id, multiaddrs: [] }));
    await Promise.allSettled([this.redialer.resume(), ...dials]);
  }

  goOffline(closing: CloseReason): void {
    const neighbours = new Set(this.router.neighbours());
    if (this.options.redialsLost && !this.gate.isOffline)
      this.lostNeighbours = this.node.getPeers().filter((peer) => neighbours.has(peer.toString()));
    this.gate.isOffline = true;
    this.redialer.pause();
    this.dialer.abortAll();
    this.router.disconnect(closing);
    if (closing === 'link') return;
    for (const connection of this.node.getConnections()) connection.abort(new Error('out of reach'));
  }

  /** libp2p's own stop waits on peers that may never reply, so connections are cut first and the wait is bounded. */
  async stop(): Promise<void> {
    this.options.circuits?.stop();
    this.goOffline('peer');
    let timer: Timer | undefined;
    const timeUp = new Promise((resolve) => {
      timer = setTimeout(resolve, STOP_TIMEOUT_MS);
    });
    try {
      await Promise.race([this.node.stop(), timeUp]);
    } finally {
      clearTimeout(timer);
    }
  }

  private connectDevices(): void {
    for (const { peerId } of this.options.devices.list()) {
      // A device that is away is no problem: it is dialled until it is back.
      this.connectDevice(peerId).catch(() => {});
    }
  }

  private targetOf(peerId: string): DialTarget {
    return { peerId, addresses: parseKnownAddresses(this.options.devices.get(peerId)?.addresses ?? []) };
  }

  private followDevice(peerId: string): void {
    const { devices } = this.options;
    if (devices.get(peerId)) {
      this.redialer.keep(peerId, () => this.targetOf(peerId));
    } else {
      this.redialer.drop(peerId);
      this.dropUnwelcome();
    }
  }

  private restrict(connection: Connection): void {
    const reason = new Error('not paired');
    if (!this.gate.admits(connection.remotePeer, connection.direction)) connection.abort(reason);
    for (const stream of [...connection.streams]) {
      // A stream has no protocol while one is being agreed on.
      if (stream.protocol && stream.protocol !== PAIRING_PROTOCOL) stream.abort(reason);
    }
  }

  private async dialDiscovered(target: Required<DialTarget>, isAwaited: boolean): Promise<void> {
    if (this.gate.isOffline || this.router.stateOf(target.peerId) === 'listed') return;
    this.discoveryDials++;
    try {
      await this.dialer.dial(target, isAwaited);
    } catch {
      // Peers of other swarms and stale records are found all the time; `failedDials` counts them.
    } finally {
      this.discoveryDials--;
    }
  }

  private async rememberedAddresses(peer: PeerId): Promise<Multiaddr[]> {
    const record = await this.node.peerStore.get(peer).catch(() => undefined);
    return record?.addresses.map(({ multiaddr }) => multiaddr) ?? [];
  }

  /** libp2p keeps a record of every peer that it has met, without bound, so the oldest departed are deleted. */
  private noteDeparture(peer: PeerId): void {
    this.departed.set(peer.toString(), peer);
    for (const [id, oldest] of this.departed) {
      if (this.departed.size <= REMEMBERED_DEPARTURES || this.gate.isOffline) return;
      this.departed.delete(id);
      this.node.peerStore.delete(oldest).catch(() => {});
    }
  }
}
