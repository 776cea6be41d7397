import { dcutr } from '@libp2p/dcutr';
import type { Peer, Transport } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import type { Crypto } from '../../model/crypto.js';
import { withoutPeerId } from '../libp2p/addresses.js';
import { forPairedOnly, type Narrowing, overriding } from './narrowed-components.js';

/** Below the ports that Linux, macOS and Windows hand out by themselves. */
const FIRST_PORT = 20_000;
const PORT_COUNT = 12_000;
/** The port is taken, or is already connected to that address. */
const PORT_REFUSALS = /EADDRINUSE|EADDRNOTAVAIL|EACCES/;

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

/** libp2p's DCUtR between paired devices, which offers the addresses at which this node's relays see it. */
export function holePunching(
  isPaired: Narrowing['isPaired'],
  observed: () => Multiaddr[],
): ReturnType<typeof dcutr> {
  return (components) => {
    // It would close the relayed connection at once, before the streams on it have moved.
    const viewOf: Narrowing['viewOf'] = (connection) => overriding(connection, { close: async () => {} });
    const { addressManager, connectionManager, peerStore } = components;
    // Given a peer's public addresses, it would first spend 5 s on dialling them, as the dialer already has.
    const get = async (...query: Parameters<typeof peerStore.get>): Promise<Peer> => ({
      ...(await peerStore.get(...query)),
      addresses: [],
    });
    // With a peer id in it, a dial would be merged with any that is under way to that peer through a relay.
    const openConnection: typeof connectionManager.openConnection = (target, options) =>
      connectionManager.openConnection(Array.isArray(target) ? target.map(withoutPeerId) : target, options);
    return dcutr()(
      overriding(forPairedOnly(components, { isPaired, viewOf }), {
        addressManager: overriding(addressManager, { getAddresses: observed }),
        connectionManager: overriding(connectionManager, { openConnection }),
        peerStore: overriding(peerStore, { get }),
      }),
    );
  };
}
