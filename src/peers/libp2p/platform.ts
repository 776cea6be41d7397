import type { PeerInfo } from '@libp2p/interface';
import type { Libp2pOptions } from 'libp2p';
import type { Crypto } from '../../model/crypto.js';
import type { Circuits, CircuitsOptions } from '../relay/circuits.js';

/** Where an IP address is: this machine, a network that it is attached to, or beyond a router. */
export type Locality = 'machine' | 'link' | 'remote';

/** The parts of a libp2p node that differ between Node and a browser. */
export interface Libp2pPlatform {
  readonly crypto: Crypto;
  readonly transports: NonNullable<Libp2pOptions['transports']>;
  /** What paired devices show this one as. */
  deviceName(): string;
  /** Without it, every address counts as remote. */
  localityOf?(ip: string): Locality;
  /**
   * Discovery on the local network, where the platform has it. `onPeer` hears of each sighting, not just the first,
   * with only those addresses that are the sender's own.
   */
  lanDiscovery?(onPeer: (peer: PeerInfo) => void): Promise<Libp2pOptions['peerDiscovery']>;
  /** The circuit relay and hole punching, where the platform has them. */
  circuits?(options: CircuitsOptions): Circuits;
  /** The libp2p services that make up a Kademlia DHT on `protocol`, where the platform has one. */
  dhtServices?(protocol: string, isClientOnly: boolean): Promise<object>;
}
