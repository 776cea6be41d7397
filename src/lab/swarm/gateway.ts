import { NoProviderError } from '../../model/errors.js';
import type { Provider } from '../../model/provider.js';
import { Query } from '../../model/query.js';
import { DP, literal, type Quad, textOf } from '../../model/terms.js';
import { RdfProvider } from '../../provider/rdf-provider.js';
import { HOUR_MS } from '../../util/clock.js';
import type { Station } from './mesh.js';

// A relay can only shorten an answer's life, by the asker's clock, so answers relayed from a swarm that is earlier
// in its day arrive expired. An origin's own word needs no clocks to agree. So swarms link peer to peer, and each
// gateway provides a roster of its swarm for that.

/** How much of an address names the port and the peer. A roster gives only this, so it cannot point at another host. */
const PORT_AND_PEER = /\/tcp\/\d{1,5}(\/p2p\/\w+)?$/;
const MAX_LISTED = 256;

const rosterOf = (gateway: string): string => `urn:daypack:swarm:1:${gateway}:roster`;

/** Where a swarm's other peers listen: on the gateway's host, on ports of their own. */
export function besideAddress(address: string): string {
  return address.replace(PORT_AND_PEER, '/tcp/0');
}

export function rosterProvider(gateway: Station, stations: readonly Station[]): Provider {
  const quads = stations.flatMap(({ role, network }): Quad[] => {
    const tail = PORT_AND_PEER.exec(network.addresses()[0] ?? '')?.[0];
    return tail && role !== 'gateway' ? [[rosterOf(gateway.network.id), DP + role, literal(tail)]] : [];
  });
  return new RdfProvider(quads, { ttlMs: HOUR_MS });
}

/**
 * Links each agent here to each provider behind `address`, and each provider here to each agent there. If a lone
 * node is there, everybody links to it. Rejects if the address cannot be reached.
 */
export async function joinSwarm(
  gateway: Station,
  stations: readonly Station[],
  address: string,
): Promise<void> {
  const { network } = gateway;
  const before = new Set(network.neighbours());
  await network.connect(address);
  const peer = /\/p2p\/(\w+)$/.exec(address)?.[1] ?? network.neighbours().find((id) => !before.has(id));
  const roster = await network.fetch(new Query(rosterOf(peer ?? ''), null, null), { private: true }).then(
    ({ answer }) => answer.quads.slice(0, MAX_LISTED),
    (error: unknown) => {
      if (error instanceof NoProviderError) return undefined;
      throw error;
    },
  );
  const host = address.replace(PORT_AND_PEER, '');
  for (const station of stations.filter((other) => other !== gateway)) {
    const tails = roster?.filter(([, role]) => role !== DP + station.role).map(([, , tail]) => textOf(tail));
    const addresses = tails
      ?.filter((tail) => PORT_AND_PEER.exec(tail)?.index === 0)
      .map((tail) => host + tail);
    // A peer that is out of reach just now is dialled again until it is back.
    await Promise.allSettled((addresses ?? [address]).map((each) => station.network.connect(each)));
  }
}
