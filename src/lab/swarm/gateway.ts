import type { Provider } from '../../model/provider.js';
import { Query } from '../../model/query.js';
import { DP, literal, type Quad, textOf } from '../../model/terms.js';
import { RdfProvider } from '../../provider/rdf-provider.js';
import { HOUR_MS } from '../../util/clock.js';
import type { SwarmPeer } from './mesh.js';

// Two swarms each run a clock of their own. A relayed answer's lifetime is checked against the asker's clock, so
// answers from a swarm that is earlier in its day would arrive expired. An answer straight from its origin needs no
// common clock. So swarms link peer to peer, and each gateway provides the list of its swarm's peers for that.

/** How much of an address names the port and the peer. A list gives only this, so it cannot point at another host. */
const PORT_AND_PEER = /\/tcp\/\d{1,5}(\/p2p\/\w+)?$/;
const MAX_LISTED = 256;

const peerListIri = (gateway: string): string => `urn:daypack:swarm:1:${gateway}:peerList`;

/** Where a swarm's other peers listen: on the gateway's host, on ports of their own. */
export function onAnyPort(address: string): string {
  return address.replace(PORT_AND_PEER, '/tcp/0');
}

export function peerListProvider(gateway: SwarmPeer, peers: readonly SwarmPeer[]): Provider {
  const quads = peers.flatMap(({ role, network }): Quad[] => {
    const tail = PORT_AND_PEER.exec(network.addresses()[0] ?? '')?.[0];
    return tail && role !== 'gateway' ? [[peerListIri(gateway.network.id), DP + role, literal(tail)]] : [];
  });
  return new RdfProvider(quads, { ttlMs: HOUR_MS });
}

/**
 * Links each agent here to each provider behind `address`, and each provider here to each agent there. If a lone
 * node is there, everybody links to it. Rejects if the address cannot be reached.
 */
export async function joinSwarm(
  gateway: SwarmPeer,
  peers: readonly SwarmPeer[],
  address: string,
): Promise<void> {
  const { network } = gateway;
  const before = new Set(network.neighbours());
  await network.connect(address);
  const remoteId = /\/p2p\/(\w+)$/.exec(address)?.[1] ?? network.neighbours().find((id) => !before.has(id));
  const { parts } = await network.fetchAll(new Query(peerListIri(remoteId ?? ''), null, null), {
    private: true,
  });
  const peerList = parts
    .find(({ answer }) => answer.provider === remoteId)
    ?.answer.quads.slice(0, MAX_LISTED);
  const host = address.replace(PORT_AND_PEER, '');
  for (const peer of peers.filter((other) => other !== gateway)) {
    const tails = peerList?.filter(([, role]) => role !== DP + peer.role).map(([, , tail]) => textOf(tail));
    const addresses = tails
      ?.filter((tail) => PORT_AND_PEER.exec(tail)?.index === 0)
      .map((tail) => host + tail);
    // A peer that is out of reach just now is dialled again until it is back.
    await Promise.allSettled((addresses ?? [address]).map((each) => peer.network.connect(each)));
  }
}
