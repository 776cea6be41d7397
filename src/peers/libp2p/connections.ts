import type { Libp2p, PeerId, PeerInfo } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import { DaypackError, InputError } from '../../model/errors.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { SECOND_MS } from '../../util/clock.js';
import { PEER_LIMITS } from '../limits.js';
import type { Router } from '../router.js';
import type { CloseReason } from '../session/channel.js';
import { peerOfAddress } from './addresses.js';
import { Dialer } from './dialer.js';
import { PROTOCOL } from './node.js';
import { Redialer } from './redialer.js';
import { StreamChannel } from './stream-channel.js';

const STOP_MS = 3 * SECOND_MS;
const REMEMBERED_DEPARTURES = 128;

/** Turns a libp2p node's connections into the router's links, from the node's start to its stop. */
export class Connections {
  isCutOff = false;
  private readonly dialer: Dialer;
  private readonly redialer: Redialer;
  /** The neighbours at the time of being cut off, which may not be the ones to dial again. */
  private lost: PeerId[] = [];
  private readonly noticed = new BoundedMap<string, true>(PEER_LIMITS.connections);
  private readonly departed = new Map<string, PeerId>();
  private meetings = 0;
  private stopping: Promise<void> | undefined;

  constructor(
    private readonly node: Libp2p,
    private readonly router: Router,
    private readonly seeksLost: boolean,
  ) {
    this.dialer = new Dialer(node, router);
    this.redialer = new Redialer(this.dialer, router);
  }

  async start(): Promise<void> {
    await this.node.handle(PROTOCOL, (stream, connection) => {
      const link = new StreamChannel(stream, connection);
      if (this.isCutOff) link.close('link');
      else this.router.attach(link);
    });
    this.node.addEventListener('peer:connect', ({ detail }) => this.departed.delete(detail.toString()));
    this.node.addEventListener('peer:disconnect', ({ detail }) => this.depart(detail));
    await this.node.start();
  }

  async connect(address: Multiaddr, once = false): Promise<void> {
    if (peerOfAddress(address) === this.router.id) {
      throw new InputError(`${address} is this node's own address; give another peer's`);
    }
    if (once && this.isCutOff) throw new DaypackError(`cannot reach ${address}: this node is out of reach`);
    await (once ? this.dialer.dial(address, true) : this.redialer.keep(address));
  }

  /** Dials a peer that discovery has found, once. Never rejects. */
  async meet({ id, multiaddrs }: PeerInfo, isAwaited: boolean): Promise<void> {
    if (this.isCutOff || this.router.stateOf(id.toString()) === 'listed') return;
    this.meetings++;
    try {
      await this.node.peerStore.merge(id, { multiaddrs });
      await this.dialer.dial(id, isAwaited);
    } catch {
      // Peers of other swarms and stale records are found all the time; `failedDials` counts them.
    } finally {
      this.meetings--;
    }
  }

  /** Dials a peer seen on the LAN, while there is room. The rest of a large LAN is reached through relays. */
  notice(peer: PeerInfo): void {
    if (this.router.neighbours().length + this.meetings >= PEER_LIMITS.discoveredNeighbours) return;
    // A peer that is seen every few seconds and never connects must not slow every miss.
    const id = peer.id.toString();
    void this.meet(peer, !this.noticed.has(id));
    this.noticed.set(id, true);
  }

  async setReachable(reachable: boolean, keepConnections = false): Promise<void> {
    if (this.stopping || (reachable && !this.isCutOff)) return;
    if (!reachable) {
      this.cutOff(keepConnections ? 'link' : 'peer');
      return;
    }
    this.isCutOff = false;
    const dials = this.lost.splice(0).map((peer) => this.dialer.dial(peer, true));
    await Promise.allSettled([this.redialer.resume(), ...dials]);
  }

  stop(): Promise<void> {
    this.stopping ??= this.shutDown();
    return this.stopping;
  }

  /** libp2p keeps a record of every peer that it has met, which a node left running cannot afford. */
  private depart(peer: PeerId): void {
    this.departed.set(peer.toString(), peer);
    for (const [id, oldest] of this.departed) {
      if (this.departed.size <= REMEMBERED_DEPARTURES || this.isCutOff) return;
      this.departed.delete(id);
      this.node.peerStore.delete(oldest).catch(() => {});
    }
  }

  private cutOff(parting: CloseReason): void {
    const neighbours = new Set(this.router.neighbours());
    if (this.seeksLost && !this.isCutOff)
      this.lost = this.node.getPeers().filter((peer) => neighbours.has(peer.toString()));
    this.isCutOff = true;
    this.redialer.pause();
    this.dialer.abortAll();
    this.router.disconnect(parting);
    if (parting === 'link') return;
    for (const connection of this.node.getConnections()) connection.abort(new Error('out of reach'));
  }

  /** libp2p's own stop waits on peers that may never reply, so connections are cut first and the wait is bounded. */
  private async shutDown(): Promise<void> {
    this.redialer.pause();
    this.router.stop();
    this.cutOff('peer');
    let timer: NodeJS.Timeout | undefined;
    const timeUp = new Promise((resolve) => {
      timer = setTimeout(resolve, STOP_MS);
    });
    try {
      await Promise.race([this.node.stop(), timeUp]);
    } finally {
      clearTimeout(timer);
    }
  }
}
