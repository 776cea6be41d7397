// Memory over a million queries, each a miss over TCP, while peers with new identities come and go.
// node --expose-gc bench/peers-memory.mjs [QUERIES=1000000]
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent } from '../dist/agent/agent.js';
import { NoProviderError } from '../dist/model/errors.js';
import { startNetwork } from '../dist/node/network.js';
import { wallClock } from '../dist/util/clock.js';
import { itemProvider, itemQuery } from './peers-support.mjs';

const QUERIES = Number(process.argv[2] ?? 1e6);
const SAMPLES = 10;
const QUERIES_PER_TURNOVER = 1000;
const PROVIDERS = 4;
const AT_ONCE = 32;
if (!globalThis.gc) throw new Error('run this with node --expose-gc');

async function start(options) {
  const network = await startNetwork({ clock: wallClock, requestsPerSecond: 1e6 });
  const agent = new Agent({ clock: wallClock, network, cacheBytes: 256 * 1024, prefetch: false, ...options });
  await agent.start();
  return { network, agent, stop: () => agent.stop().then(() => network.stop()) };
}

const asker = await start({});
const providers = [];
let turnovers = 0;
async function turnOver() {
  const provider = await start({ providers: [itemProvider('items', () => 200)] });
  await provider.network.connect(asker.network.addresses()[0]);
  if (providers.push(provider) <= PROVIDERS) return;
  turnovers++;
  await providers.shift().stop();
}
while (providers.length < PROVIDERS) await turnOver();

let [asked, unanswered] = [0, 0];
async function askUntil(end) {
  while (asked < end) {
    const item = ++asked;
    if (item % QUERIES_PER_TURNOVER === 0) await turnOver();
    await asker.agent.query(itemQuery('items', item)).catch((error) => {
      if (!(error instanceof NoProviderError)) throw error;
      unanswered++;
    });
  }
}

const rows = [];
const mebibytes = (bytes) => Number((bytes / 2 ** 20).toFixed(1));
for (let sample = 1; sample <= SAMPLES; sample++) {
  await Promise.all(Array.from({ length: AT_ONCE }, () => askUntil((QUERIES * sample) / SAMPLES)));
  // Buffers are freed a little after the collection that finds them.
  gc();
  await sleep(100);
  gc();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  const memory = {
    'heap MiB': mebibytes(heapUsed),
    'buffers MiB': mebibytes(arrayBuffers),
    'RSS MiB': mebibytes(rss),
  };
  rows.push({ queries: asked, unanswered, 'peers replaced': turnovers, ...memory });
  console.error(JSON.stringify(rows.at(-1)));
}
console.table(rows);
await Promise.all([asker, ...providers].map(({ stop }) => stop()));
