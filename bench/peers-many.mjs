// Many live agents in one process: each provides a topic, dials a few others, and asks across the swarm.
// node bench/peers-many.mjs [PEERS=200]
import { setTimeout as sleep } from 'node:timers/promises';
import seedrandom from 'seedrandom';
import { Agent } from '../dist/agent/agent.js';
import { startNetwork } from '../dist/node/network.js';
import { wallClock } from '../dist/util/clock.js';
import { itemProvider, itemQuery, median } from './peers-support.mjs';

const PEERS = Number(process.argv[2] ?? 200);
const DIALS_EACH = 4;
const QUERIES_EACH = 20;
const MAX_WAIT_MS = 20_000;
const random = seedrandom('peers');
const otherThan = (index) => (index + 1 + Math.floor(random() * (PEERS - 1))) % PEERS;

const figures = { peers: PEERS };
async function phase(name, task) {
  const start = performance.now();
  await task();
  figures[`${name}, s`] = Number(((performance.now() - start) / 1000).toFixed(1));
}

const peers = [];
await phase('start', async () => {
  for (let index = 0; index < PEERS; index++) {
    const network = await startNetwork({ clock: wallClock });
    const providers = [itemProvider(`topic${index}`, () => 1024)];
    // `gap` fetches nothing here, but makes each agent learn the hours at which every origin is in reach.
    const prefetch = ['gap'];
    const agent = new Agent({ clock: wallClock, network, cacheBytes: 64 * 1024, prefetch, providers });
    await agent.start();
    peers.push({ network, agent });
  }
});
await phase('dial', async () => {
  for (const [index, { network }] of peers.entries()) {
    const others = Array.from({ length: DIALS_EACH }, () => peers[otherThan(index)].network);
    await Promise.allSettled(others.map((other) => network.connect(other.addresses()[0])));
  }
});

const plans = peers.map((_, index) =>
  Array.from({ length: QUERIES_EACH }, (_, item) =>
    itemQuery(`topic${otherThan(index)}`, `${index}-${item}`),
  ),
);
await phase('routes settle', async () => {
  const routed = () =>
    peers.every(({ network }, index) => plans[index].every((query) => network.canReach(query)));
  const end = performance.now() + MAX_WAIT_MS;
  while (!routed() && performance.now() < end) await sleep(500);
});

const fetches = [];
await phase('queries', () =>
  Promise.all(
    peers.map(async ({ agent }, index) => {
      agent.on('fetch', ({ fetched }) => fetches.push(fetched));
      for (const query of plans[index]) await agent.query(query).catch(() => {});
    }),
  ),
);

const total = (name) => peers.reduce((sum, { network }) => sum + network.counters[name], 0);
Object.assign(figures, {
  links: peers.reduce((sum, { network }) => sum + network.neighbours().length, 0) / 2,
  'failed dials': total('failedDials'),
  queries: PEERS * QUERIES_EACH,
  answered: fetches.length,
  'median hops': median(fetches.map(({ hops }) => hops)),
  'sent, MiB': Math.round(total('bytesSent') / 2 ** 20),
  'peak RSS, MiB': Math.round(process.resourceUsage().maxRSS / 1024),
  'CPU, s': Math.round((process.cpuUsage().user + process.cpuUsage().system) / 1e6),
});
await phase('stop', () =>
  Promise.all(peers.map(({ agent, network }) => agent.stop().then(() => network.stop()))),
);
console.table(figures);
process.exitCode = figures['failed dials'] > 0 ? 1 : 0;
