import { circuitRelayServer, circuitRelayTransport, RELAY_V2_HOP_CODEC } from '@libp2p/circuit-relay-v2';
import type { Connection, IdentifyResult, Libp2p, PeerId } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import { DaypackError, messageOf } from '../../model/errors.js';
import { type Cancel, SECOND_MS, wallClock } from '../../util/clock.js';
import { ipOfAddress, transportOf, withoutPeerId } from '../libp2p/addresses.js';
import type { Libp2pPlatform } from '../libp2p/platform.js';
import type { Devices } from '../pairing/devices.js';
import { type DirectDialer, DirectUpgrades } from './direct-upgrades.js';
import { dialFromPort, drawPort, HolePuncher } from './hole-punching.js';
import { forPairedOnly, overriding } from './narrowed-components.js';

/** A relay caps neither the bytes nor the time of a circuit, since whole folders pass through it. */
const RELAY_LIMITS = { devices: 64, circuitsPerDevice: 64 } as const;
const CIRCUIT_PROTOCOLS = '/libp2p/circuit/relay/';
const MAX_RELAYS_TRIED = 4;
/** How often reservations are checked, and made again if they have lapsed or were refused. */
const REVIEW_MS = 10 * SECOND_MS;
const FIRST_RETRY_MS = SECOND_MS;

export interface CircuitsOptions extends Pick<Libp2pPlatform, 'crypto' | 'localityOf'> {
  readonly devices: Devices;
  /** Whether this node is a relay for its paired devices. */
  readonly serves: boolean;
}

export interface CircuitsOwner extends DirectDialer {
  /** Devices that were out of reach may be in reach now. */
  relayReady(): void;
  onProblem(problem: Error): void;
}

/** The part of libp2p's circuit transport that its type leaves out. */
interface ReservationStore {
  hasReservation(relay: PeerId): boolean;
  addRelay(relay: PeerId, type: 'configured'): Promise<unknown>;
}

interface KnownRelay {
  /** Where it sees this node. */
  readonly observed: Multiaddr | undefined;
  state: 'idle' | 'reserving' | 'refused';
  isReported?: boolean;
}

/**
 * Lets paired devices behind NATs meet, by libp2p's circuit relay and hole punching. Every paired device that is a
 * relay is used as one, so there is nothing to set up but the pairing.
 */
export class Circuits {
  private readonly known = new Map<Connection, KnownRelay>();
  private readonly puncher: HolePuncher;
  private reservations: ReservationStore | undefined;
  private running: { libp2p: Libp2p; owner: CircuitsOwner; upgrades: DirectUpgrades } | undefined;
  private cancelReview: Cancel | undefined;

  constructor(private readonly options: CircuitsOptions) {
    this.puncher = new HolePuncher(this.isPaired, () => this.observedAddresses());
  }

  /** The platform's transports, and the one for circuits. */
  transports(direct: Libp2pPlatform['transports']): Libp2pPlatform['transports'] {
    const { crypto, localityOf } = this.options;
    const port = drawPort(crypto);
    const crossesRouter = (address: Multiaddr): boolean => {
      const ip = ipOfAddress(address);
      return transportOf(address) === 'tcp' && (ip === undefined || localityOf?.(ip) === 'remote');
    };
    const circuit: ReturnType<typeof circuitRelayTransport> = (components) => {
      // Called through a relay, it would list the relay's addresses as this node's own.
      const transportManager = overriding(components.transportManager, { listen: async () => {} });
      const narrowed = overriding(forPairedOnly(components, { isPaired: this.isPaired }), {
        transportManager,
      });
      const transport = circuitRelayTransport()(narrowed);
      this.reservations = (transport as unknown as { reservationStore: ReservationStore }).reservationStore;
      return transport;
    };
    return [
      ...direct.map(
        (create): typeof create =>
          (parts) =>
            dialFromPort(create(parts), port, crossesRouter),
      ),
      circuit,
    ];
  }

  services(): object {
    const { isPaired } = this;
    const relay: ReturnType<typeof circuitRelayServer> = (components) =>
      circuitRelayServer({
        reservations: { maxReservations: RELAY_LIMITS.devices, applyDefaultLimit: false },
        maxInboundHopStreams: RELAY_LIMITS.circuitsPerDevice,
      })(
        overriding(forPairedOnly(components, { isPaired }), {
          connectionGater: { denyOutboundRelayedConnection: (_, destination) => !isPaired(destination) },
        }),
      );
    return {
      dcutr: this.puncher.createService,
      ...(this.options.serves && { relay }),
    };
  }

  /** Call it before libp2p starts. */
  start(libp2p: Libp2p, owner: CircuitsOwner): void {
    this.running = { libp2p, owner, upgrades: new DirectUpgrades(libp2p, owner, this.puncher) };
    libp2p.addEventListener('peer:identify', ({ detail }) => this.identified(detail));
    libp2p.addEventListener('connection:close', ({ detail }) => {
      if (this.known.delete(detail)) this.review();
    });
    this.options.devices.onChange((peerId) => this.deviceChanged(peerId));
  }

  stop(): void {
    this.running?.upgrades.stop();
    this.puncher.stop();
    this.running = undefined;
    this.cancelReview?.();
  }

  /** The peer ids of the relays at which this node can be reached. */
  relays(): string[] {
    return this.usable().map(({ remotePeer }) => remotePeer.toString());
  }

  /** Where to dial a peer through those relays. */
  addressesOf(peerId: string): Multiaddr[] {
    return this.usable()
      .filter(({ remotePeer }) => remotePeer.toString() !== peerId)
      .slice(0, MAX_RELAYS_TRIED)
      .map(({ remoteAddr, remotePeer }) =>
        withoutPeerId(remoteAddr).encapsulate(`/p2p/${remotePeer}/p2p-circuit/p2p/${peerId}`),
      );
  }

  private readonly isPaired = (peer: PeerId): boolean => this.options.devices.isPaired(peer.toString());

  /** The newest connection to each relay that holds a reservation. */
  private usable(): Connection[] {
    const newest = new Map([...this.known.keys()].map((each) => [each.remotePeer.toString(), each]));
    return [...newest.values()].filter(
      ({ remotePeer }) => this.isPaired(remotePeer) && this.reservations?.hasReservation(remotePeer),
    );
  }

  private observedAddresses(): Multiaddr[] {
    const self = this.running?.libp2p.peerId;
    return [...this.known].flatMap(([{ remotePeer }, { observed }]) => {
      return observed && this.isPaired(remotePeer)
        ? [withoutPeerId(observed).encapsulate(`/p2p/${self}`)]
        : [];
    });
  }

  private identified({ connection, protocols, observedAddr }: IdentifyResult): void {
    if (!protocols.includes(RELAY_V2_HOP_CODEC) || !connection.direct || connection.status !== 'open') return;
    this.known.set(connection, { observed: observedAddr, state: 'idle' });
    this.review();
  }

  /** Unpairing a device and a relay ends the circuits between them. */
  private deviceChanged(peerId: string): void {
    this.review();
    if (this.options.devices.isPaired(peerId)) return;
    for (const connection of this.running?.libp2p.getConnections() ?? []) {
      if (connection.remotePeer.toString() !== peerId) continue;
      for (const stream of [...connection.streams]) {
        if (stream.protocol?.startsWith(CIRCUIT_PROTOCOLS)) stream.abort(new Error('not paired'));
      }
    }
  }

  private reviewAfter(delayMs: number): void {
    this.cancelReview?.();
    if (this.running) this.cancelReview = wallClock.after(delayMs, () => this.review());
  }

  private review(): void {
    if (!this.running || this.known.size === 0) return;
    this.reviewAfter(REVIEW_MS);
    for (const [{ remotePeer }, relay] of this.known) {
      const isWanted = this.isPaired(remotePeer) && !this.reservations?.hasReservation(remotePeer);
      if (isWanted && relay.state !== 'reserving') void this.reserve(remotePeer, relay);
    }
  }

  private async reserve(peer: PeerId, relay: KnownRelay): Promise<void> {
    const wasRefused = relay.state === 'refused';
    relay.state = 'reserving';
    try {
      await this.reservations?.addRelay(peer, 'configured');
      relay.state = 'idle';
      this.running?.owner.relayReady();
    } catch (error) {
      relay.state = 'refused';
      // One failure is usually a connection that has just ended, or a pairing that the relay is still storing.
      if (!wasRefused) this.reviewAfter(FIRST_RETRY_MS);
      if (wasRefused && !relay.isReported) {
        relay.isReported = true;
        this.running?.owner.onProblem(new DaypackError(`cannot use the relay ${peer}: ${messageOf(error)}`));
      }
    }
  }
}
