import type { RemoteInfo } from 'node:dgram';
import type { EventEmitter } from 'node:events';
import { networkInterfaces } from 'node:os';
import type { PeerInfo } from '@libp2p/interface';
import { mdns } from '@libp2p/mdns';
import { type Multiaddr, multiaddr } from '@multiformats/multiaddr';
import { ipOfAddress, parseKnownAddresses } from '../../peers/libp2p/addresses.js';
import { SECOND_MS } from '../../util/clock.js';
import { localityOf } from './locality.js';

const SERVICE = '_daypack._udp.local';
const INTERVAL_MS = 5 * SECOND_MS;
const HOST_PART = /^\/ip4\/[^/]+/;

/** libp2p's mDNS, with every sighting reported, and each held to the addresses of the machine that sent it. */
export function mdnsDiscovery(onPeer: (peer: PeerInfo) => void): ReturnType<typeof mdns> {
  const create = mdns({ serviceTag: SERVICE, interval: INTERVAL_MS });
  return (components) => {
    const discovery = create(components) as ReturnType<typeof create> & { readonly mdns: EventEmitter };
    let sender: string | undefined;
    // libp2p's own discovery event comes once for each peer, so a peer that comes back would go unnoticed.
    discovery.addEventListener('peer', ({ detail: { id, multiaddrs } }) => {
      const own = sender === undefined ? [] : addressesOfSender(sender, multiaddrs);
      if (own.length > 0) onPeer({ id, multiaddrs: own });
    });
    // The event does not name the sender, but it is raised while the socket's packet is being handled.
    const afterStart = (): void => {
      discovery.mdns.prependListener('response', (_: unknown, from: RemoteInfo) => {
        sender = from.address;
      });
    };
    return Object.assign(discovery, { afterStart });
  };
}

/** An announcement may name any address. Only its ports are believed, unless it came from this machine. */
function addressesOfSender(sender: string, announced: readonly Multiaddr[]): Multiaddr[] {
  const known = parseKnownAddresses(announced.map(String));
  const locality = localityOf(sender);
  if (locality === 'link') {
    const atSender = known.map(String).filter((text) => HOST_PART.test(text));
    return [...new Set(atSender.map((text) => text.replace(HOST_PART, `/ip4/${sender}`)))].map((text) =>
      multiaddr(text),
    );
  }
  if (locality === 'remote' || (sender.startsWith('0.') && hasNetwork())) return [];
  return known.filter((address) => {
    const ip = ipOfAddress(address);
    return ip !== undefined && localityOf(ip) === 'machine';
  });
}

/** With no network, this machine's own packets come from 0.0.0.0. With one, such a packet may be anybody's. */
function hasNetwork(): boolean {
  return Object.values(networkInterfaces()).some((list) => list?.some(({ internal }) => !internal));
}
