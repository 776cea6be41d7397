import { expect, it } from 'vitest';
import { ActivityLog } from '../../src/api/activity/log.js';

it('joins a burst into one entry, keeps the latest 500, and skips a damaged record', async () => {
  const stored = new Map([['damaged', { kind: 'fetched' }]]);
  const records = { load: () => stored, put: stored.set.bind(stored), delete: stored.delete.bind(stored) };
  let now = 0;
  const clock = { now: () => now, after: () => () => {} };
  const log = new ActivityLog(clock, records);
  for (let index = 0; index < 600; index++) {
    now += 120_000;
    log.add('evicted', { name: `old ${index}` });
    if (index >= 590) log.add('problem', { note: 'the disk is full' });
    log.save();
  }
  for (let index = 0; index < 1000; index++) log.add('fetched', { name: `${index}.txt`, sizeBytes: 2 });
  log.save();

  const [fetched, ...earlier] = new ActivityLog(clock, records).list();
  expect(fetched).toMatchObject({ kind: 'fetched', count: 1000, sizeBytes: 2000 });
  expect(fetched.names).toHaveLength(5);
  expect(earlier.filter(({ kind }) => kind === 'problem')).toMatchObject([{ count: 10 }]);
  expect([earlier.length, stored.size]).toEqual([499, 501]);
});
