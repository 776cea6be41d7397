import type { ShownPeer } from '../../api/live/snapshot.js';
import type { LiveSource } from '../../api/live/source.js';
import { shortId, variantName } from '../../api/live/wording.js';
import type { Scenario } from '../scenario/load.js';
import type { Swarm } from './swarm.js';

const MAX_REMOTE_PEERS = 256;

export const SWARM_METHOD =
  'Beside each agent run stand-ins with the other policies. They have its profile and cache size, get its ' +
  "requests and outages, and fetch over its connections. Link delays are the scenario's, not measured.";

export function swarmSource(
  swarm: Swarm,
  { name: title, zone }: Pick<Scenario, 'name' | 'zone'>,
): LiveSource {
  const { clock, workload, variants, members } = swarm;
  const { peers } = swarm.mesh;
  const links: LiveSource['links'] = () =>
    peers.flatMap(({ network }) => network.neighbours().map((peer) => [network.id, peer] as const));
  // Peers of other swarms stay listed while they are away, so that the drawing keeps still.
  const met = new Set<string>();
  return {
    title,
    method: SWARM_METHOD,
    clock,
    agents: members.map(({ peer, users }) => ({
      id: peer.network.id,
      agent: users[0].agent,
      scores: () =>
        variants.map((variant, index) => {
          const { requests = 0, hits = 0 } = users[index]?.agent.stats ?? {};
          return { label: variantName(variant), requests, hits };
        }),
    })),
    zone: () => zone,
    links,
    peers() {
      const here = peers.map(
        ({ name, role, network: { id }, away, cut }): ShownPeer => ({
          id,
          name,
          role,
          reach: cut ? 'cut' : away ? 'away' : 'in',
        }),
      );
      const linked = new Set(links().map(([, peer]) => peer));
      for (const { id } of here) linked.delete(id);
      for (const id of linked) if (met.size < MAX_REMOTE_PEERS) met.add(id);
      const elsewhere = [...met].map(
        (id): ShownPeer => ({ id, name: shortId(id), role: 'remote', reach: linked.has(id) ? 'in' : 'away' }),
      );
      return [...here, ...elsewhere];
    },
    playback: () => ({
      start: workload.start,
      end: workload.end,
      speed: clock.speed,
      state: swarm.isOver ? 'over' : clock.paused ? 'paused' : 'playing',
    }),
  };
}
