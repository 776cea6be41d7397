import type { Connection, ConnectionGater, PeerId } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import { ipOfAddress, withoutPeerId } from './addresses.js';
import type { Libp2pPlatform, Locality } from './platform.js';
import { isProtectable, refuseIfUnprotected } from './swarm-key.js';

/** Where cloud machines keep their credentials. No peer is there unless this machine has such an address too. */
const LINK_LOCAL = /^(169\.254\.|::ffff:a9fe:|fe[89ab].:)/i;

export interface GateOptions extends Pick<Libp2pPlatform, 'localityOf'> {
  /** Members of a private swarm are trusted to name any address. */
  readonly hasSwarmKey: boolean;
  /** Whether this node deals with the peer at all. */
  readonly isWelcome: (peerId: string) => boolean;
  /** Whether a peer that is not welcome may connect all the same, in order to pair. */
  readonly isExpected: (peerId: string, direction: Connection['direction']) => boolean;
}

/** Decides which addresses may be dialled, and which peers may connect. */
export class Gate {
  /** While it is set, no connection is made or accepted. */
  isOffline = false;
  /** The addresses that the dialer is trying, each with its count of attempts. */
  private readonly approved = new Map<string, number>();
  private hasMetOtherMachine = false;
  private hasDialledRemote = false;

  readonly gater: ConnectionGater = {
    denyDialMultiaddr: (address) =>
      this.isOffline ||
      !(this.approved.has(withoutPeerId(address).toString()) || this.allowsHearsay(address)),
    denyInboundConnection: () => this.isOffline,
    denyInboundUpgradedConnection: (peer) => !this.admits(peer, 'inbound'),
    denyOutboundUpgradedConnection: (peer) => !this.admits(peer, 'outbound'),
  };

  constructor(private readonly options: GateOptions) {}

  isWelcome(peer: PeerId | string): boolean {
    return this.options.isWelcome(peer.toString());
  }

  admits(peer: PeerId, direction: Connection['direction']): boolean {
    return !this.isOffline && (this.isWelcome(peer) || this.options.isExpected(peer.toString(), direction));
  }

  /** Lets an address be dialled while `dial` runs: one from the user, a paired device or the peer that is at it. */
  async approve<T>(address: Multiaddr, dial: () => Promise<T>): Promise<T> {
    if (this.options.hasSwarmKey) refuseIfUnprotected(address);
    const key = withoutPeerId(address).toString();
    this.approved.set(key, (this.approved.get(key) ?? 0) + 1);
    try {
      return await dial();
    } finally {
      const left = (this.approved.get(key) ?? 0) - 1;
      if (left > 0) this.approved.set(key, left);
      else this.approved.delete(key);
    }
  }

  /**
   * Whether to dial an address on another peer's word, as the DHT does. A stranger must not be able to aim this node
   * at what only this node can reach: its own machine, or hosts beyond the local network.
   */
  allowsHearsay(address: Multiaddr): boolean {
    if (this.options.hasSwarmKey) return isProtectable(address);
    const ip = ipOfAddress(address);
    if (ip === undefined) return false;
    const locality = this.localityOf(address);
    if (locality === 'machine') return !this.hasMetOtherMachine;
    return locality === 'link' || (this.hasDialledRemote && !LINK_LOCAL.test(ip));
  }

  noteConnection({ remoteAddr, direction }: Pick<Connection, 'remoteAddr' | 'direction'>): void {
    const locality = this.localityOf(remoteAddr);
    if (locality !== 'machine') this.hasMetOtherMachine = true;
    // Only an approved address leads there first, so the user has chosen to join a wider swarm.
    if (locality === 'remote' && direction === 'outbound') this.hasDialledRemote = true;
  }

  private localityOf(address: Multiaddr): Locality {
    const ip = ipOfAddress(address);
    return (ip === undefined ? undefined : this.options.localityOf?.(ip)) ?? 'remote';
  }
}
