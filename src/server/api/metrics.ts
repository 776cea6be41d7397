import type { NodeStatus } from '../../runtime/live-node.js';

type Metric = readonly [name: string, help: string, value: number];

/** The Prometheus text format. A name that ends in `_total` is a counter. */
export function metricsText({ stats, cache, subscriptions, peers, store }: NodeStatus): string {
  const metrics: Metric[] = [
    ['requests_total', 'Explicit queries.', stats.requests],
    ['hits_total', 'Explicit queries answered validly from the cache.', stats.hits],
    ['answered_total', 'Explicit queries that got an answer.', stats.answered],
    ['stale_answers_total', 'Explicit queries answered with expired data.', stats.staleAnswers],
    ['prefetches_total', 'Answers fetched before they were asked for.', stats.prefetches],
    ['evictions_total', 'Entries evicted to make room.', stats.evictions],
    ['fetched_bytes_total', 'Answer bytes from peers, prefetches included.', stats.bytesFetched],
    ['prefetched_bytes_total', 'Answer bytes prefetched.', stats.bytesPrefetched],
    ['prefetched_unused_bytes', 'Prefetched bytes not asked for so far.', stats.bytesPrefetchedUnused],
    ['cache_entries', 'Answers in the cache.', cache.entries],
    ['cache_used_bytes', 'Bytes in the cache.', cache.usedBytes],
    ['cache_capacity_bytes', 'The size of the cache.', cache.capacityBytes],
    ['subscriptions', 'Standing queries.', subscriptions],
    ['peers', 'Connected peers.', peers.length],
    ['store_failing', '1 while changes are not reaching the disk.', Number(store === 'failing')],
  ];
  return metrics
    .map(([short, help, value]) => {
      const name = `daypack_${short}`;
      return `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n${name} ${value}\n`;
    })
    .join('');
}
