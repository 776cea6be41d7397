import { dcutr } from '@libp2p/dcutr';
import type { Connection, Peer, Transport } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import type { Crypto } from '../../model/crypto.js';
import { SECOND_MS } from '../../util/clock.js';
import { peerOfAddress } from '../libp2p/addresses.js';
import { Deadlines } from '../libp2p/deadlines.js';
import { type Components, forPairedOnly, type Narrowing, overriding } from './narrowed-components.js';

/** Below the ports that Linux, macOS and Windows hand out by themselves. */
const FIRST_PORT = 20_000;
const PORT_COUNT = 12_000;
/** The port is taken, or is already connected to that address. */
const PORT_REFUSALS = /EADDRINUSE|EADDRNOTAVAIL|EACCES/;
const PUNCH_TIMEOUT_MS = 5 * SECOND_MS;
const MAX_PUNCHES = 4;

export function drawPort(crypto: Crypto): number {
  const [high = 0, low = 0] = crypto.randomBytes(2);
  return FIRST_PORT + ((high * 256 + low) % PORT_COUNT);
}

/**
 * Makes a transport dial some addresses from one local port. A hole can be punched only from the port whose mapping
 * in the NAT a relay has seen (Ford, Srisuresh and Kegel 2005, section 4), and libp2p takes a new port for each dial.
 */
export function dialFromPort(
  transport: Transport,
  localPort: number,
  applies: (address: Multiaddr) => boolean,
): Transport {
  const dial: Transport['dial'] = async (address, options) => {
    if (!applies(address)) return transport.dial(address, options);
    // The TCP transport hands its options on to the socket.
    const fromPort = { ...options, localPort };
    return transport.dial(address, fromPort).catch((error: unknown) => {
      if (error instanceof Error && PORT_REFUSALS.test(error.message))
        return transport.dial(address, options);
      throw error;
    });
  };
  return overriding(transport, { dial });
}

type PunchComponents = Parameters<ReturnType<typeof dcutr>>[0] & Pick<Components, 'peerId' | 'upgrader'>;

/**
 * Both ends dial at once, and the higher peer id then takes the listener's part. It bypasses libp2p's dial queue,
 * which drops `initiator` and would merge the dial with any other to the same peer.
 */
async function punch(
  { peerId, transportManager, upgrader }: PunchComponents,
  address: Multiaddr,
  signal: AbortSignal,
): Promise<Connection> {
  // DCUtR gives that part to the end that was dialled, but when two devices dial each other at once, both were.
  const initiator = peerId.toString() < (peerOfAddress(address) ?? '');
  const upgradeOutbound: typeof upgrader.upgradeOutbound = (socket, options) => {
    // The multiplexer numbers its streams by this.
    if (!initiator) socket.direction = 'inbound';
    return upgrader.upgradeOutbound(socket, { ...options, signal, initiator });
  };
  const transport = transportManager.dialTransportForMultiaddr(address);
  if (!transport) throw new Error(`no transport can dial ${address}`);
  return transport.dial(address, { signal, upgrader: overriding(upgrader, { upgradeOutbound }) });
}

/** The part of libp2p's service that its type leaves out. */
interface DcutrService {
  upgradeInbound(relayed: Connection): Promise<void>;
}

/** libp2p's DCUtR between paired devices. It offers the addresses at which this node's relays see it. */
export class HolePuncher {
  /** By address: there can be only one connection between two ports. */
  private readonly punches = new Map<string, Promise<Connection>>();
  /** The socket keeps its signal for life, so that must not fire once the dial has ended. */
  private readonly deadlines = new Deadlines();
  private service: DcutrService | undefined;

  constructor(
    private readonly isPaired: Narrowing['isPaired'],
    private readonly observed: () => Multiaddr[],
  ) {}

  /** The libp2p service, which makes the first try by itself. */
  readonly createService = (components: PunchComponents): unknown => {
    const { addressManager, connectionManager, peerStore } = components;
    // Given a peer's public addresses, it would first spend 5 s on dialling them, as the dialer already has.
    const get = async (...query: Parameters<typeof peerStore.get>): Promise<Peer> => ({
      ...(await peerStore.get(...query)),
      addresses: [],
    });
    const openConnection: typeof connectionManager.openConnection = (addresses) =>
      Promise.any(
        (addresses as Multiaddr[])
          .slice(0, MAX_PUNCHES)
          .map((address) => this.punchOnce(components, address)),
      );
    const narrowed = overriding(forPairedOnly(components, { isPaired: this.isPaired, viewOf: unclosable }), {
      addressManager: overriding(addressManager, { getAddresses: this.observed }),
      connectionManager: overriding(connectionManager, { openConnection }),
      peerStore: overriding(peerStore, { get }),
    });
    this.service = dcutr()(narrowed) as DcutrService;
    return this.service;
  };

  /** By the protocol, the end that was dialled starts it. */
  async retry(relayed: Connection): Promise<void> {
    if (relayed.direction !== 'inbound' || !this.isPaired(relayed.remotePeer)) return;
    await this.service?.upgradeInbound(unclosable(relayed));
  }

  stop(): void {
    this.deadlines.abortAll();
  }

  private punchOnce(components: PunchComponents, address: Multiaddr): Promise<Connection> {
    const key = address.toString();
    const running =
      this.punches.get(key) ??
      this.deadlines
        .run(PUNCH_TIMEOUT_MS, (signal) => punch(components, address, signal))
        .finally(() => this.punches.delete(key));
    this.punches.set(key, running);
    return running;
  }
}

/** DCUtR would close the relayed connection at once, before the streams on it have moved. */
function unclosable(connection: Connection): Connection {
  return overriding(connection, { close: async () => {} });
}
