import './shim.js';
import { noise } from '@chainsafe/libp2p-noise';
import { yamux } from '@chainsafe/libp2p-yamux';
import { privateKeyFromRaw } from '@libp2p/crypto/keys';
import { identify } from '@libp2p/identify';
import type { ConnectionGater, Libp2p, PeerInfo } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import { createLibp2p } from 'libp2p';
import { concatBytes } from '../../util/bytes.js';
import { SECOND_MS } from '../../util/clock.js';
import { Identity } from '../identity.js';
import { PEER_LIMITS } from '../limits.js';
import type { Circuits } from '../relay/circuits.js';
import { parseAddress } from './addresses.js';
import type { Libp2pPlatform } from './platform.js';
import { parseSwarmKey } from './swarm-key.js';
import { tunedNoise } from './tuning.js';

export const PROTOCOL = '/daypack/1.0.0';
export const DHT_PROTOCOL = '/daypack/kad/1.0.0';
/** Generous, because the handshakes of a whole swarm on one machine share its cores. */
export const DIAL_TIMEOUT_MS = 30 * SECOND_MS;

export type Libp2pNode = Libp2p<{ listeners: ReturnType<typeof listeners> }>;

export interface Libp2pNodeOptions {
  readonly privateKey: Uint8Array;
  readonly listen: readonly string[];
  readonly dht?: boolean;
  /** Whether it asks the DHT, but answers nobody in it. */
  readonly isDhtClientOnly?: boolean;
  readonly swarmKey?: string;
  readonly circuits?: Circuits;
  readonly gater?: ConnectionGater;
  /** Turns on discovery on the local network, and hears what it finds. */
  readonly onLanPeer?: (peer: PeerInfo) => void;
}

/** A libp2p node that is not yet started. It knows no bootstrap peer, so it dials nobody by itself. */
export async function createLibp2pNode(
  platform: Libp2pPlatform,
  options: Libp2pNodeOptions,
): Promise<Libp2pNode> {
  const { privateKey, listen, onLanPeer } = options;
  const psk = options.swarmKey === undefined ? undefined : parseSwarmKey(options.swarmKey);
  const { publicKey } = new Identity(privateKey, platform.crypto);
  return createLibp2p({
    start: false,
    privateKey: privateKeyFromRaw(concatBytes([privateKey, publicKey])),
    nodeInfo: { name: 'daypack', userAgent: 'daypack' },
    addresses: { listen: listen.map((address) => parseAddress(address).toString()) },
    transports: options.circuits?.transports(platform.transports) ?? platform.transports,
    connectionEncrypters: [tunedNoise(noise())],
    streamMuxers: [yamux({ enableKeepAlive: false })],
    connectionProtector: psk && (await import('@libp2p/pnet')).preSharedKey({ psk }),
    peerDiscovery: (onLanPeer && (await platform.lanDiscovery?.(onLanPeer))) ?? [],
    services: {
      identify: identify(),
      listeners,
      ...(options.dht ? await platform.dhtServices?.(DHT_PROTOCOL, options.isDhtClientOnly ?? false) : {}),
      ...options.circuits?.services(),
    },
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
    connectionGater: options.gater,
  });
}

/** libp2p's own list of addresses leaves out a public one until other peers have confirmed it. */
function listeners({ transportManager }: { transportManager: { getAddrs(): Multiaddr[] } }) {
  return { addresses: () => transportManager.getAddrs() };
}
