import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { hasSharedData, sharedData } from '../support/shared-data.js';
import { fileWith, runsOf } from './files.js';

const HEADER = 'time,user,action,path,size,title\n';
const TREE = ['alpha', 'bravo', 'charlie', 'delta'].map(
  (name, n) => `2025-01-01T0${n}:00Z,,write,docs/${name}.md,100,`,
);
const replay = (rows, options?) =>
  runsOf(
    { trace: fileWith('t.csv', HEADER + [...TREE, ...rows].join('\n')) },
    { sizes: [{ fraction: 0.25 }], ...options },
  );
const hitsOf = (runs) => Object.fromEntries(runs.map(({ policy, hits }) => [policy, hits]));

test("a request is a day's first write to a file that was there, and a day's own rows are not seen", async () => {
  const rows = [
    '2025-01-02T09:00Z,ann,write,docs/alpha.md,100,',
    '2025-01-02T10:00Z,ann,write,docs/alpha.md,100,',
    '2025-01-02T11:00Z,bob,write,docs/new.md,0,',
    '2025-01-02T12:00Z,bob,delete,docs/new.md,0,',
    '2025-01-03T09:00Z,ann,write,docs/alpha.md,100,',
  ];
  for (const run of await replay(rows))
    expect(run).toMatchObject({ requests: 2, hits: 1, missFreeDays: 0.5, cacheBytes: 100, size: '25%' });
});

test('only the chooser reads titles, and only while they are on', async () => {
  const rows = ['2025-01-02T09:00Z,ann,write,docs/bravo.md,100,Tidy Bravo'];
  expect(hitsOf(await replay(rows))).toEqual({ lru: 0, hybrid: 0, recent: 0, adaptive: 1 });
  expect(hitsOf(await replay(rows, { titles: false })).adaptive).toBe(0);
});

test.each([
  [['2025-01-02T09:00Z,ann,read,docs/alpha.md,100,'], {}, /t\.csv:6: the action "read"/],
  [['2025-01-02T09:00Z,ann,write,docs/alpha.md,,'], {}, /t\.csv:6: this row has no size/],
  [[], {}, /no requests/],
  [[], { ttlMs: 5 }, /--ttl does not apply/],
  [[], { policies: ['sieve'] }, /choose from lru, hybrid/],
])('refuses %j %j', async (rows, options, message) => {
  await expect(replay(rows, options)).rejects.toThrow(message);
});

describe.skipIf(!hasSharedData)('the handbook', () => {
  const trace = sharedData('workdays-handbook.csv.gz');

  test('gives the reference figures for LRU', async () => {
    const [run] = await runsOf({ trace }, { policies: ['lru'], sizes: [{ fraction: 0.05 }] });
    expect(run).toMatchObject({ requests: 3673, hitRatio: expect.closeTo(0.308, 3) });
  });

  test('has the chooser ahead in its first years, with titles and without', async () => {
    const start = fileWith('t.csv', gunzipSync(readFileSync(trace)).toString().split('\n', 1500).join('\n'));
    const ratios = async (options) =>
      (await runsOf({ trace: start }, { sizes: [{ fraction: 0.1 }], ...options })).map(
        ({ hitRatio }) => hitRatio,
      );
    const [recent, withTitles] = await ratios({ policies: ['recent', 'adaptive'] });
    const [without] = await ratios({ policies: ['adaptive'], titles: false });
    expect(without).toBeGreaterThan(recent + 0.02);
    expect(withTitles).toBeGreaterThan(without + 0.05);
  });
});
