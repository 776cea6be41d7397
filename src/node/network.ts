import { hostname } from 'node:os';
import type { Libp2p } from '@libp2p/interface';
import { tcp } from '@libp2p/tcp';
import { createLibp2pNode, type Libp2pNodeOptions } from '../peers/libp2p/create-libp2p.js';
import { LiveNetwork, type NetworkOptions } from '../peers/libp2p/network.js';
import type { Libp2pPlatform } from '../peers/libp2p/platform.js';
import { Circuits } from '../peers/relay/circuits.js';
import { nodeCrypto } from './crypto.js';
import { localityOf } from './libp2p/locality.js';

const ANY_LOOPBACK_PORT = '/ip4/127.0.0.1/tcp/0';

/** TCP, mDNS and the DHT. The last two are slow to load, so they are loaded only if they are turned on. */
export const nodeLibp2p: Libp2pPlatform = {
  crypto: nodeCrypto,
  transports: [tcp()],

  deviceName: hostname,
  localityOf,
  circuits: (options) => new Circuits(options),
  lanDiscovery: async (onPeer) => [(await import('./libp2p/mdns.js')).mdnsDiscovery(onPeer)],

  async dhtServices(protocol, clientMode) {
    const [{ kadDHT, passthroughMapper }, { ping }] = await Promise.all([
      import('@libp2p/kad-dht'),
      import('@libp2p/ping'),
    ]);
    return {
      ping: ping(),
      // The default mapper drops private addresses, which are all that most swarms have.
      dht: kadDHT({ protocol, clientMode, peerInfoMapper: passthroughMapper }),
    };
  },
};

/** Starts a Daypack peer on TCP, by default at a free port on loopback. */
export function startNetwork(options: NetworkOptions): Promise<LiveNetwork> {
  return LiveNetwork.start(nodeLibp2p, { ...options, listen: options.listen ?? [ANY_LOOPBACK_PORT] });
}

/** The same libp2p stack with no Daypack protocol on it, not yet started: a baseline for benchmarks and tests. */
export function createBareNode(options: Libp2pNodeOptions): Promise<Libp2p> {
  return createLibp2pNode(nodeLibp2p, options);
}
