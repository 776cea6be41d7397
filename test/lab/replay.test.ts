import { describe, expect, test } from 'vitest';
import { HEADER } from '../support/profiles.js';
import { hasSharedData, sharedData } from '../support/shared-data.js';
import { checkIns, fileWith, runsOf, sizes } from './files.js';

const PLAIN = { answerBytes: 1024, policies: ['lru'], prefetch: 'off', sizes: sizes(2048) };
const replay = (text, options) => runsOf({ trace: fileWith('t.csv', text) }, { ...PLAIN, ...options });

test('the warm-up, rounded down, is left out of every count', async () => {
  const text = `user,time,venue\n${[...'abcca'].map((venue, index) => `1,2025-01-0${index + 1}T10:00Z,${venue}`).join('\n')}`;
  expect((await replay(text))[0]).toMatchObject({ requests: 3, hits: 1, answered: 3, bytesFetched: 2048 });
  expect((await replay(text, { ttlMs: 3_600_000 }))[0]).toMatchObject({ hits: 0, bytesFetched: 3072 });
});

test('rows made at one moment wait for each other, so the second finds the answer to the first', async () => {
  const [run] = await replay(`time,key\n${'2025-01-01T10:00Z,a\n'.repeat(3)}`, { warmup: 0 });
  expect(run).toMatchObject({ requests: 3, hits: 2, bytesFetched: 1024 });
});

test('outages are the same for every policy', async () => {
  const [lru, sieve] = await replay(checkIns(30, 28), {
    offline: 0.3,
    policies: ['lru', 'sieve'],
    sizes: sizes(1),
  });
  expect(lru.answered).toBe(sieve.answered);
  expect(lru.answered / lru.requests).toBeCloseTo(0.7, 1);
});

test.each([0.25, 3])('prefetching is not counted as requests and keeps to a budget of %f', async (budget) => {
  const options = { policies: ['semantic', 'adaptive'], prefetch: 'on', budget, ttlMs: 6 * 3_600_000 };
  for (const run of await replay(checkIns(2, 28), options)) {
    expect(run.requests).toBe(112);
    // No venue is visited twice in six hours, so every hit is a prefetch's.
    if (budget > 1) expect(run.hits).toBeGreaterThan(0);
    expect(run.bytesPrefetched).toBeGreaterThan(0);
    expect(run.bytesPrefetched).toBeLessThanOrEqual(budget * run.bytesAsked);
    expect(run.bytesFetched).toBe(run.bytesPrefetched + (run.requests - run.hits) * 1024);
  }
});

test('nothing sees the future: a venue first asked for after the warm-up is never a hit', async () => {
  const text = checkIns(2, 20).replace(/^(\d,2025-01-(1[1-9]|20)[^,]*,)(\w+)/gm, '$1$3-$2');
  for (const run of await replay(text, { policies: ['semantic', 'adaptive'], budget: 3, prefetch: 'on' })) {
    expect(run).toMatchObject({ requests: 80, hits: 0 });
  }
});

test('a written profile has its needs fetched before they are first asked for', async () => {
  const slot = '[] a dp:Slot ; dp:days "Mon-Sun" ; dp:start "11:00" ; dp:end "13:00" ; dp:activity :lunch .';
  const profile = fileWith(
    'me.ttl',
    `${HEADER}:lunch a dp:Activity ; dp:needs <urn:daypack:venue:cafe> . ${slot}`,
  );
  const text = 'time,key\n2025-01-06T08:00,home\n2025-01-06T12:00,cafe\n';
  const options = { policies: ['semantic'], prefetch: 'on', warmup: 0 };
  expect((await replay(text, options))[0].hits).toBe(0);
  expect((await replay(text, { ...options, profile }))[0].hits).toBe(1);
});

test('sizes are unequal unless fixed, and follow the seed', async () => {
  const asked = async (seed) =>
    (await replay(checkIns(1, 4), { answerBytes: undefined, seed }))[0].bytesAsked;
  expect(await asked('1')).toBe(await asked('1'));
  expect(await asked('1')).not.toBe(await asked('2'));
});

describe.skipIf(!hasSharedData)('the reference counts', () => {
  const hits = async (file, options) =>
    (await runsOf({ trace: sharedData(file) }, { ...PLAIN, ...options })).map((run) => [
      run.requests,
      run.hits,
    ]);

  test('of the check-ins', { timeout: 300_000 }, async () => {
    const counts = await hits('checkins-nyc.csv.gz', {
      policies: ['lru', 'belady'],
      sizes: sizes(2048),
    });
    expect(counts).toEqual([8659, 22_888].map((count) => [56_934, count]));
  });

  test('of the web keys', { timeout: 300_000 }, async () => {
    const counts = await hits('web12-keys.txt.gz', { answerBytes: 1, sizes: sizes(1200) });
    expect(counts).toEqual([[95_607, 63_917]]);
  });
});
