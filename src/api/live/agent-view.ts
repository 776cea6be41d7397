import { pathOfQuery } from '../../files/content/queries.js';
import type { LiveNode } from '../../runtime/live-node.js';
import { wallClock as clock } from '../../util/clock.js';
import type { Routes } from '../call.js';
import { Observer } from './observer.js';
import { liveRoutes } from './routes.js';
import { ShadowCache } from './shadow-cache.js';
import { shortId } from './wording.js';

const METHOD =
  'LRU and Hybrid are caches of the same size that began empty when this agent started. They overhear its ' +
  'requests and what it gets, send nothing and do not prefetch. Where the agent hit and they missed, they get a new ' +
  'copy if a peer in reach could have given one.';

/** The live view of one agent among its peers. It only watches. */
export function agentViewRoutes({ agent, network, defer }: LiveNode): Routes {
  const { id } = network;
  const shadows = ['lru', 'hybrid'].map((name) => new ShadowCache(name, agent.capacityBytes, clock, network));
  const own = { label: 'this agent', requests: 0, hits: 0 };
  const cancels = [
    agent.on('query', (event) => {
      own.requests++;
      if (event.hit) own.hits++;
      for (const shadow of shadows) shadow.asked(event);
    }),
    agent.on('open', ({ query, hit }) => {
      const { weightBytes, canFetch, held } = agent.files.survey(pathOfQuery(query) ?? '');
      // A file that this node provides takes no room, and is no test of a cache.
      if (held === 'whole' && weightBytes === 0) return;
      own.requests++;
      if (hit) own.hits++;
      for (const shadow of shadows) shadow.opened(query, canFetch ? weightBytes : undefined);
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
        .map(
          (peer) =>
            ({
              id: peer,
              name: network.deviceList.get(peer)?.name ?? shortId(peer),
              role: 'remote',
              reach: 'in',
            }) as const,
        ),
    ],
    links: () => network.neighbours().map((peer) => [id, peer]),
    playback: () => null,
  });
  cancels.push(network.on('served', ({ to, query }) => observer.record('served', to, id, query)));
  defer(() => {
    for (const cancel of cancels) cancel();
    observer.close();
  });
  return liveRoutes(observer);
}
