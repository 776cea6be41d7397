import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { narrow } from '../../../src/cache/containment.js';
import { prepareTrial } from '../../../src/lab/papers/job.js';
import { DEFAULT_SETUP, experimentSchema } from '../../../src/lab/papers/schema.js';
import { runTrial } from '../../../src/lab/papers/trial.js';
import { bundledScenarios, readDocument } from '../../../src/lab/scenario/document.js';
import { daypack, scratch } from '../../support/cli.js';
import { hasSharedData, sharedData } from '../../support/shared-data.js';
import { run } from './experiment.js';

const setup = { items: 5, places: 12, warmUp: 20, queries: 100 };
const small = { experiment: 'open-ground', setup, compare: ['pa', 'lru'] };
const trip = {
  ...small,
  experiment: 'trip',
  setup: { ...setup, warmUp: 0, queryInterval: '5s', cacheSize: '4KiB' },
};

describe('experiments', { timeout: 120_000 }, () => {
  it('bundles one that is valid for each paper, and a trip', async () => {
    const documents = await Promise.all(bundledScenarios().map(readDocument));
    const kinds = documents
      .filter((each) => each.has('experiment'))
      .map((each) => each.check(experimentSchema).experiment);
    expect(new Set(kinds)).toEqual(new Set(['open-ground', 'roads', 'routine', 'trip']));
  });

  it('writes the same bytes whatever the threads, and others for another seed', async () => {
    const folder = scratch();
    const file = join(folder, 'small.yaml');
    writeFileSync(
      file,
      JSON.stringify({
        ...small,
        sweeps: {
          speed: [
            [1, 2],
            [5, 9],
          ],
          dataSize: [64, 128],
        },
      }),
    );
    const [one, two] = await Promise.all(
      ['1', '2'].map((threads) =>
        daypack(['compare', file, '--json', '--threads', threads, '--out', join(folder, threads)]),
      ),
    );
    expect([one.code, two.stdout]).toEqual([0, one.stdout]);
    for (const name of ['runs.csv', 'report.html']) {
      expect(readFileSync(join(folder, '2', name), 'utf8')).toBe(
        readFileSync(join(folder, '1', name), 'utf8'),
      );
    }
    const { runs } = JSON.parse(one.stdout);
    expect(runs).toHaveLength(8);
    expect(runs.at(-2)).toMatchObject({
      policy: 'pa',
      sweep: 'speed',
      maxSpeedMetresPerSecond: 9,
      requests: 100,
      cacheBytes: 768,
    });
    expect((await run(small)).runs[0].bytesAsked).toBe(runs[2].bytesAsked);
    expect((await run(small, { seed: '2' })).runs[0].bytesAsked).not.toBe(runs[2].bytesAsked);
  });

  it('follows --policies, --sizes, --prefetch and --seeds', async () => {
    const options = {
      policies: ['far'],
      sizes: [{ bytes: 500 }, { fraction: 0.125 }],
      prefetch: 'both',
      seeds: 2,
    };
    const driving = { ...small, experiment: 'routine', setup: { ...setup, speed: [10, 15] } };
    const { runs } = await run({ ...driving, sweeps: { skew: [0, 1] } }, options);
    expect(runs.map(({ label, cacheBytes, requests }) => [label, cacheBytes, requests])).toEqual([
      ['far', 500, 200],
      ['far +prefetch', 500, 200],
      ['far', 960, 200],
      ['far +prefetch', 960, 200],
    ]);
    expect(runs.map(({ bytesPrefetched }) => bytesPrefetched > 0)).toEqual([false, true, false, true]);
  });

  it.each(['open-ground', 'roads', 'routine', 'trip'])(
    '%s: each hit is what the provider would say',
    async (experiment) => {
      const config = { policy: 'pine-crp', scheme: 'ceb', prefetch: [], settings: {} };
      const sized = { ...DEFAULT_SETUP, ...setup, cacheSize: { bytes: 8000 } };
      const trial = await prepareTrial({ experiment, files: {}, setup: sized, seed: '1', config });
      const hits = [];
      await runTrial({ ...trial, onQuery: (event) => event.hit && hits.push(event) });
      expect(hits.length).toBeGreaterThan(10);
      for (const { query, answer } of hits)
        expect(narrow(answer, query)).toEqual(trial.provider.answer(query).quads);
    },
  );

  it('keeps a category as text in the map', async () => {
    const { sections } = await run({ ...trip, ask: [{ category: '<script>' }] });
    const [map] = await sections[0].figures();
    expect(map).toMatch(/Nearest &.{2,4};script/);
    expect(map).not.toContain('<script>');
  });

  it.skipIf(!hasSharedData)('maps a trip over Monaco with no tiles, and credits its makers', async () => {
    const scenario = { ...trip, compare: ['far'], ask: [{ category: 'pharmacy' }] };
    const { sections, runs } = await run(scenario, { places: sharedData('monaco.osm.pbf') });
    const [map] = await sections[0].figures();
    expect(map).toContain(`${runs[0].hits} hits in 100 queries`);
    expect(map.match(/<circle/g)).toHaveLength(runs[0].hits);
    expect(map).toMatch(/Pharmacie.*© OpenStreetMap contributors/s);
    expect(map).not.toMatch(/<image|href=|url\(http/);
  });

  it.skipIf(!hasSharedData)('ends a trip with its track', async () => {
    const { runs } = await run(
      { ...trip, setup: { ...trip.setup, queries: 1000 } },
      { track: sharedData('drive.gpx') },
    );
    expect(runs[0].requests).toBeGreaterThan(70);
    expect(runs[0].requests).toBeLessThan(140);
  });

  it.each([
    [{ compare: ['lru', 'paid-x'] }, {}, /test\.yaml:\d+: there is no policy "paid-x"; did you mean/],
    [{ compare: [{ policy: 'pa', settings: { alfa: 1 } }] }, {}, /no policy has a setting "alfa"/],
    [{ sweeps: { cachesize: [1] } }, {}, /did you mean "cacheSize"/],
    [{ sweeps: { queryInterval: ['none'] } }, {}, /from 1s to 1h/],
    [{ setup: { speed: [2, 1] } }, {}, /lower speed first/],
    [{ ask: [{ category: 'fuel' }] }, {}, /only a trip/],
    [{}, { track: 'a.gpx' }, /--track suits a trip/],
    [{}, { ttlMs: 1 }, /--ttl does not apply/],
    [{}, { seeds: 3000 }, /over the limit/],
  ])('refuses %j with %j', async (change, options, message) => {
    await expect(run({ ...small, ...change }, options)).rejects.toThrow(message);
  });

  it('refuses a road experiment on a file with no roads', async () => {
    const places = join(scratch(), 'places.csv');
    writeFileSync(places, 'name,category,lat,lon\nA,fuel,48.1,15.1\nB,fuel,48.2,15.2\n');
    await expect(run({ ...small, experiment: 'roads' }, { places })).rejects.toThrow(
      /places\.csv: it has no roads/,
    );
    expect((await run(trip, { places })).runs[0].requests).toBe(100);
  });
});
