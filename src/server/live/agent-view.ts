import type { Agent } from '../../agent/agent.js';
import type { LiveNetwork } from '../../peers/libp2p/network.js';
import type { Clock } from '../../util/clock.js';
import type { Routes } from '../server.js';
import { Observer } from './observer.js';
import { liveRoutes } from './routes.js';
import { ShadowCache } from './shadow-cache.js';
import { shortId, variantName } from './wording.js';

const METHOD =
  'LRU and Hybrid are caches of the same size that began empty when this agent started. They overhear its ' +
  'queries and answers, send nothing and do not prefetch. Where the agent hit and they missed, they get a new ' +
  'copy if a peer in reach could have given one.';

export interface AgentViewParts {
  /** Already started. */
  readonly agent: Agent;
  readonly network: LiveNetwork;
  readonly clock: Clock;
}

/** The live view of one agent among its peers. It only watches. */
export async function agentView({
  agent,
  network,
  clock,
}: AgentViewParts): Promise<{ routes: Routes; close(): void }> {
  const { id } = network;
  const status = await agent.status();
  const shadows = ['lru', 'hybrid'].map(
    (name) => new ShadowCache(name, status.cache.capacityBytes, clock, network),
  );
  const own = { label: variantName(status), requests: 0, hits: 0 };
  const cancels = [
    agent.on('query', (event) => {
      own.requests++;
      if (event.hit) own.hits++;
      for (const shadow of shadows) shadow.asked(event);
    }),
    agent.on('fetch', ({ fetched }) => {
      for (const shadow of shadows) shadow.fetched(fetched);
    }),
  ];
  const observer = new Observer({
    title: 'live view',
    method: METHOD,
    clock,
    agents: [{ id, agent, scores: () => [{ ...own }, ...shadows.map(({ score }) => score)] }],
    zone: () => agent.profile.zone,
    peers: () => [
      { id, name: agent.profile.name ?? 'this agent', role: 'agent', reach: 'in' },
      ...network
        .neighbours()
        .sort()
        .map((peer) => ({ id: peer, name: shortId(peer), role: 'remote', reach: 'in' }) as const),
    ],
    links: () => network.neighbours().map((peer) => [id, peer]),
    playback: () => null,
  });
  cancels.push(network.on('served', ({ to, query }) => observer.record('served', to, id, query)));
  return {
    routes: liveRoutes(observer, '/live/'),
    close() {
      for (const cancel of cancels) cancel();
      observer.close();
    },
  };
}
