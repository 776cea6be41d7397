import './shim.js';
import { noise } from '@chainsafe/libp2p-noise';
import { yamux } from '@chainsafe/libp2p-yamux';
import { privateKeyFromRaw } from '@libp2p/crypto/keys';
import { identify } from '@libp2p/identify';
import type { Libp2p, PeerInfo } from '@libp2p/interface';
import { tcp } from '@libp2p/tcp';
import { createLibp2p, type Libp2pOptions } from 'libp2p';
import { SECOND_MS } from '../../util/clock.js';
import { Identity } from '../identity.js';
import { PEER_LIMITS } from '../limits.js';
import { parseAddress } from './addresses.js';
import { parseSwarmKey } from './swarm-key.js';

export const PROTOCOL = '/daypack/1.0.0';
export const DHT_PROTOCOL = '/daypack/kad/1.0.0';
const MDNS_SERVICE = '_daypack._udp.local';
const MDNS_INTERVAL_MS = 5 * SECOND_MS;
/** Generous, because the handshakes of a whole swarm on one machine share its cores. */
export const DIAL_TIMEOUT_MS = 30 * SECOND_MS;

export interface NodeOptions {
  readonly privateKey: Uint8Array;
  readonly listen: readonly string[];
  readonly mdns?: boolean;
  readonly dht?: boolean;
  readonly swarmKey?: string;
  /** While it gives true, no connection is made or taken. */
  readonly isCutOff: () => boolean;
  readonly onLanPeer: (peer: PeerInfo) => void;
}

/** A libp2p node that is not yet started. It knows no bootstrap peer, so it dials nobody by itself. */
export async function createNode(options: NodeOptions): Promise<Libp2p> {
  const { privateKey, listen, isCutOff } = options;
  const psk = options.swarmKey === undefined ? undefined : parseSwarmKey(options.swarmKey);
  return createLibp2p({
    start: false,
    privateKey: privateKeyFromRaw(Buffer.concat([privateKey, new Identity(privateKey).publicKey])),
    nodeInfo: { name: 'daypack', userAgent: 'daypack' },
    addresses: { listen: listen.map((address) => parseAddress(address).toString()) },
    transports: [tcp()],
    connectionEncrypters: [noise()],
    streamMuxers: [yamux({ enableKeepAlive: false })],
    connectionProtector: psk && (await import('@libp2p/pnet')).preSharedKey({ psk }),
    peerDiscovery: options.mdns ? await lanDiscovery(options.onLanPeer) : [],
    services: { identify: identify(), ...(options.dht ? await dhtServices() : {}) },
    // Announcements are the heartbeat. The monitor's pings would add a stream each, and drop busy peers.
    connectionMonitor: { enabled: false },
    connectionManager: {
      maxConnections: PEER_LIMITS.connections,
      // The defaults, 5 a second from one host and 10 at once, turn away most of a swarm on one machine.
      inboundConnectionThreshold: PEER_LIMITS.connections,
      maxIncomingPendingConnections: PEER_LIMITS.connections,
      dialTimeout: DIAL_TIMEOUT_MS,
      addressDialTimeout: DIAL_TIMEOUT_MS / 2,
      inboundUpgradeTimeout: DIAL_TIMEOUT_MS,
    },
    connectionGater: {
      denyDialMultiaddr: isCutOff,
      denyInboundConnection: isCutOff,
      denyInboundUpgradedConnection: isCutOff,
      denyOutboundUpgradedConnection: isCutOff,
    },
  });
}

/** libp2p's own discovery event comes once for each peer, so a peer that comes back would go unnoticed. */
async function lanDiscovery(onPeer: (peer: PeerInfo) => void): Promise<Libp2pOptions['peerDiscovery']> {
  const { mdns } = await import('@libp2p/mdns');
  const create = mdns({ serviceTag: MDNS_SERVICE, interval: MDNS_INTERVAL_MS });
  return [
    (components) => {
      const discovery = create(components);
      discovery.addEventListener('peer', ({ detail }) => onPeer(detail));
      return discovery;
    },
  ];
}

async function dhtServices(): Promise<object> {
  const [{ kadDHT, passthroughMapper }, { ping }] = await Promise.all([
    import('@libp2p/kad-dht'),
    import('@libp2p/ping'),
  ]);
  return {
    ping: ping(),
    // The default mapper drops private addresses, which are all that most swarms have.
    dht: kadDHT({ protocol: DHT_PROTOCOL, clientMode: false, peerInfoMapper: passthroughMapper }),
  };
}
