import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { generateWorkload } from '../../src/lab/scenario/generate-workload.js';
import { loadScenario } from '../../src/lab/scenario/load.js';
import { Schedule } from '../../src/profile/schedule.js';
import { fileWith, runsOf } from './files.js';

const PROVIDERS = 'providers:\n  - file: news\n';
const SMALL = `${PROVIDERS}agents:\n  - profile: student\n`;
const load = (text, overrides) => loadScenario(fileWith('s.yaml', text), overrides);

test('on paper-day each person makes 68 requests inside their slots, twice', async () => {
  for (const { requests, profile } of generateWorkload(await loadScenario('paper-day')).agents) {
    expect(requests).toHaveLength(136);
    expect(requests.slice(68)).toEqual(
      requests.slice(0, 68).map(({ at, query }) => ({ at: at + 86_400_000, query })),
    );
    const schedule = new Schedule(profile);
    expect(requests.filter(({ at }) => schedule.activeAt(at).length === 0)).toEqual([]);
  }
});

test('a seed fixes the workload, and more agents leave the others as they were', async () => {
  const drawn = async (seed, agents) =>
    generateWorkload(await loadScenario('town', { agents }), seed)
      .agents.slice(0, 3)
      .map(({ requests, outages }) => ({ requests, outages }));
  const first = await drawn('7', 3);
  expect(await drawn('7', 12)).toEqual(first);
  expect(await drawn('8', 3)).not.toEqual(first);
});

test('an overnight outage keeps its hours when the clocks change', async () => {
  const text = `zone: Europe/Berlin\nstart: 2025-03-29T00:00\ndays: 2\n${SMALL}    outages: [{ from: "22:00", to: "06:00" }]\n`;
  const { outages } = generateWorkload(await load(text)).agents[0];
  const local = (at) => DateTime.fromMillis(at, { zone: 'Europe/Berlin' }).toFormat('dd HH:mm');
  expect(outages.map(({ start, end }) => `${local(start)} to ${local(end)}`)).toEqual([
    '29 00:00 to 29 06:00',
    '29 22:00 to 30 06:00',
    '30 22:00 to 31 06:00',
  ]);
});

test('JSON is a scenario too', async () => {
  const { agents } = await load(
    JSON.stringify({ providers: [{ file: 'news' }], agents: [{ profile: 'driver', count: 2 }] }, null, '\t'),
  );
  expect(agents.map(({ name }) => name)).toEqual(['driver', 'driver-2']);
});

test.each([
  [`${SMALL}    routin: 1\n`, /s\.yaml:5: there is no key "routin"; did you mean "routine"\?/],
  [`${PROVIDERS}agnets: []\n`, /:3: there is no key "agnets"; did you mean "agents"\?/],
  [`${SMALL}    routine: 2\n`, /:5: "agents\[0\]\.routine" must be at most 1/],
  [`${SMALL}    spell: 5 fortnights\n`, /:5: .*not a length of time; write one such as/],
  [`${SMALL}zone: Mars/Olympus\n`, /:5: .*not a time zone/],
  [`${SMALL}start: someday\n`, /:5: "someday" is not a time/],
  [`${PROVIDERS}agents:\n  - count: 2\n`, /:4: "agents\[0\]\.profile" is missing/],
  [`${PROVIDERS}agents:\n  - profile: nobody.ttl\n`, /:4: there is no file "nobody.ttl"/],
  [`${PROVIDERS}agents: [\n`, /:\d: this is not valid YAML or JSON/],
  ['a,b\n1,2\n', /:1: a scenario is a set of keys and values/],
  [`days: 300\n${SMALL}    count: 9000\n`, /requests are over the limit/],
  [`a: ${'['.repeat(50_000)}`, /nested too deeply/],
])('a bad scenario gets its line and a fix (%#)', async (text, message) => {
  await expect(load(text)).rejects.toThrow(message);
});

test('a misspelt name gets the bundled one', async () => {
  await expect(loadScenario('paperday')).rejects.toThrow('did you mean "paper-day"?');
});

test('on paper-day semantic leads LRU and Hybrid in hit ratio and turnaround at every size', async () => {
  const runs = await runsOf(
    { scenario: 'paper-day' },
    { policies: ['semantic', 'lru', 'hybrid'], prefetch: 'off' },
  );
  const own = runs.filter(({ policy }) => policy === 'semantic');
  expect(own).toHaveLength(5);
  for (const semantic of own) {
    for (const baseline of runs.filter((run) => run !== semantic && run.cacheBytes === semantic.cacheBytes)) {
      expect(baseline.evictions).toBeGreaterThan(0);
      expect(semantic.hitRatio).toBeGreaterThan(baseline.hitRatio);
      expect(semantic.meanTurnaroundMs).toBeLessThan(baseline.meanTurnaroundMs);
    }
  }
});
