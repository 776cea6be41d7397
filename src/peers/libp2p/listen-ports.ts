// With no discovery, paired devices find each other only at the addresses that they last gave. So a node that was
// told to pick any port picks the same one again.
import type { Multiaddr } from '@multiformats/multiaddr';
import { ipOfAddress, parseAddress, portOfAddress } from './addresses.js';

type Ports = Readonly<Record<string, number>>;

const ANY_PORT = /(?<=\/(?:tcp|udp)\/)0(?=\/|$)/;
const ANY_HOST = new Set(['0.0.0.0', '::']);

/** `listen`, with each port 0 replaced by the remembered one. */
export function withRememberedPorts(listen: readonly string[], ports: Ports): string[] {
  return listen.map((address) => address.replace(ANY_PORT, String(ports[keyOf(address)] ?? 0)));
}

/** The port that each of `listen` with a port of 0 was given. */
export function boundPorts(listen: readonly string[], bound: readonly Multiaddr[]): Ports {
  const fixed = new Set(listen.map((text) => portOfAddress(parseAddress(text))));
  const ports: Record<string, number> = {};
  for (const text of listen.filter((address) => ANY_PORT.test(address))) {
    const asked = parseAddress(text);
    const match = bound.find(
      (address) =>
        protocolsOf(address) === protocolsOf(asked) &&
        !fixed.has(portOfAddress(address)) &&
        (ANY_HOST.has(ipOfAddress(asked) ?? '') || ipOfAddress(address) === ipOfAddress(asked)),
    );
    if (!match) continue;
    ports[keyOf(text)] = portOfAddress(match);
    fixed.add(portOfAddress(match));
  }
  return ports;
}

/** The address without its host, so that the port stays when a node moves between loopback and every interface. */
function keyOf(address: string): string {
  return address.replace(/^(\/[^/]+)\/[^/]+/, '$1');
}

function protocolsOf(address: Multiaddr): string {
  return address
    .getComponents()
    .map(({ name }) => name)
    .filter((name) => name !== 'certhash')
    .join('/');
}
