import type { NodeStatus } from '../../runtime/live-node.js';
import { SECOND_MS } from '../../util/clock.js';
import { printable } from '../../util/text.js';

type Metric = readonly [name: string, help: string, value: number];

/** The Prometheus text format. A name that ends in `_total` is a counter. */
export function metricsText({ stats, cache, subscriptions, peers, store, pack, edits }: NodeStatus): string {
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
    ['ready', '1 while all that the coming day needs would open offline.', Number(pack.ready)],
    [
      'warnings',
      'Warnings beside the verdict, such as a source that could not be checked.',
      pack.warnings.length,
    ],
    ['edits_waiting', 'Edits that have not gone home yet.', edits.waiting],
    ['edits_refused', 'Edits that their home does not take.', edits.refused],
    ['edit_conflicts', 'Edits that met a conflict.', edits.conflict],
  ];
  const families = metrics.map(([name, help, value]) => familyText(name, help, new Map([['', value]])));
  // Labels must differ, so of two sources with one name the older check is given.
  const newestFirst = [...pack.sources].sort((a, b) => b.checkedAt - a.checkedAt);
  const checks = new Map(
    newestFirst.map(({ name, checkedAt }) => [
      `{source="${printable(name).replace(/["\\]/g, '\\$&')}"}`,
      checkedAt / SECOND_MS,
    ]),
  );
  if (checks.size > 0)
    families.push(
      familyText('source_checked_timestamp_seconds', 'When each source was last checked.', checks),
    );
  return families.join('');
}

function familyText(short: string, help: string, valuesByLabels: ReadonlyMap<string, number>): string {
  const name = `daypack_${short}`;
  const samples = Array.from(valuesByLabels, ([labels, value]) => `${name}${labels} ${value}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n${samples.join('')}`;
}
