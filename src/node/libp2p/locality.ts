import { BlockList, isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { Locality } from '../../peers/libp2p/platform.js';

/** The interfaces are read at each call, since a laptop changes networks. */
export function localityOf(ip: string): Locality {
  const machine = new BlockList();
  const link = new BlockList();
  // A connection to the unspecified address reaches this machine too.
  machine.addSubnet('0.0.0.0', 8);
  machine.addSubnet('127.0.0.0', 8);
  machine.addSubnet('::', 127, 'ipv6');
  for (const { address, cidr } of Object.values(networkInterfaces()).flatMap((list) => list ?? [])) {
    machine.addAddress(address, familyOf(address));
    if (cidr) link.addSubnet(address, Number(cidr.split('/')[1]), familyOf(address));
  }
  if (machine.check(ip, familyOf(ip))) return 'machine';
  return link.check(ip, familyOf(ip)) ? 'link' : 'remote';
}

function familyOf(ip: string): 'ipv4' | 'ipv6' {
  return isIPv6(ip) ? 'ipv6' : 'ipv4';
}
