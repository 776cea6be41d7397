import type { Libp2p, PeerId, PeerInfo } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import { DaypackError, InputError } from '../../model/errors.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { SECOND_MS, type Timer } from '../../util/clock.js';
import { PEER_LIMITS } from '../limits.js';
import type { Router } from '../router.js';
import type { CloseReason } from '../session/channel.js';
import { peerOfAddress } from './addresses.js';
import { PROTOCOL } from './create-libp2p.js';
import { Dialer } from './dialer.js';
import { Redialer } from './redialer.js';
import { StreamChannel } from './stream-channel.js';

const STOP_TIMEOUT_MS = 3 * SECOND_MS;
const REMEMBERED_DEPARTURES = 128;

/** Turns a libp2p node's connections into the router's channels, from the node's start to its stop. */
export class Connections {
  isOffline = false;
  private readonly dialer: Dialer;
  private readonly redialer: Redialer;
  /** The neighbours at the time of going offline, which are dialled on coming back. */
  private lostNeighbours: PeerId[] = [];
  private readonly seenOnLan = new BoundedMap<string, true>(PEER_LIMITS.connections);
  private readonly departed = new Map<string, PeerId>();
  private discoveryDials = 0;

  constructor(
    private readonly node: Libp2p,
    private readonly router: Router,
    private readonly redialsLost: boolean,
  ) {
    this.dialer = new Dialer(node, router);
    this.redialer = new Redialer(this.dialer, router);
  }

  async start(): Promise<void> {
    await this.node.handle(PROTOCOL, (stream, connection) => {
      const channel = new StreamChannel(stream, connection);
      if (this.isOffline) channel.close('link');
      else this.router.attach(channel);
    });
    this.node.addEventListener('peer:connect', ({ detail }) => this.departed.delete(detail.toString()));
    this.node.addEventListener('peer:disconnect', ({ detail }) => this.noteDeparture(detail));
    await this.node.start();
  }

  async connect(address: Multiaddr, once = false): Promise<void> {
    if (peerOfAddress(address) === this.router.id) {
      throw new InputError(`${address} is this node's own address; give another peer's`);
    }
    if (once && this.isOffline) throw new DaypackError(`cannot reach ${address}: this node is out of reach`);
    await (once ? this.dialer.dial(address, true) : this.redialer.keep(address));
  }

  /** Dials a peer that discovery has found, once. Never rejects. */
  async dialDiscovered({ id, multiaddrs }: PeerInfo, isAwaited: boolean): Promise<void> {
    if (this.isOffline || this.router.stateOf(id.toString()) === 'listed') return;
    this.discoveryDials++;
    try {
      await this.node.peerStore.merge(id, { multiaddrs });
      await this.dialer.dial(id, isAwaited);
    } catch {
      // Peers of other swarms and stale records are found all the time; `failedDials` counts them.
    } finally {
      this.discoveryDials--;
    }
  }

  /** Dials a peer seen on the LAN, while there is room. The rest of a large LAN is reached through relays. */
  dialLanPeer(peer: PeerInfo): void {
    if (this.router.neighbours().length + this.discoveryDials >= PEER_LIMITS.discoveredNeighbours) return;
    // A peer that is seen every few seconds and never connects must not slow every miss.
    const id = peer.id.toString();
    void this.dialDiscovered(peer, !this.seenOnLan.has(id));
    this.seenOnLan.set(id, true);
  }

  async goOnline(): Promise<void> {
    if (!this.isOffline) return;
    this.isOffline = false;
    const dials = this.lostNeighbours.splice(0).map((peer) => this.dialer.dial(peer, true));
    await Promise.allSettled([this.redialer.resume(), ...dials]);
  }

  goOffline(closing: CloseReason): void {
    const neighbours = new Set(this.router.neighbours());
    if (this.redialsLost && !this.isOffline)
      this.lostNeighbours = this.node.getPeers().filter((peer) => neighbours.has(peer.toString()));
    this.isOffline = true;
    this.redialer.pause();
    this.dialer.abortAll();
    this.router.disconnect(closing);
    if (closing === 'link') return;
    for (const connection of this.node.getConnections()) connection.abort(new Error('out of reach'));
  }

  /** libp2p's own stop waits on peers that may never reply, so connections are cut first and the wait is bounded. */
  async stop(): Promise<void> {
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

  /** libp2p keeps a record of every peer that it has met, without bound, so the oldest departed are deleted. */
  private noteDeparture(peer: PeerId): void {
    this.departed.set(peer.toString(), peer);
    for (const [id, oldest] of this.departed) {
      if (this.departed.size <= REMEMBERED_DEPARTURES || this.isOffline) return;
      this.departed.delete(id);
      this.node.peerStore.delete(oldest).catch(() => {});
    }
  }
}
