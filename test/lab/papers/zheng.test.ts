import { describe, expect, it } from 'vitest';
import { hasSharedData, sharedData } from '../../support/shared-data.js';
import { hitRatios, run } from './experiment.js';

// The paper's model with a fifth of its items and cells, each cell of the same size, so that it settles sooner.
const setup = { items: 100, places: 22, area: [1800, 1800], warmUp: 1000, queries: 3000 };
const grounds = [
  ['random cells', undefined, true],
  ['real places', sharedData('krems.osm.gz'), hasSharedData],
];

describe.each(grounds)("Zheng's findings on %s", { timeout: 120_000 }, (_, places, present) => {
  // On real places this one takes too long for every run: `daypack compare zheng-scopes --places` shows it.
  it.runIf(places === undefined)('CEB is ahead of PE', async () => {
    // All the paper's items and cells, with a shorter warm-up: in the small set-up CEB trails PE.
    const compare = ['ceb', 'pe'].map((scheme) => ({ policy: 'lru', scheme, label: scheme }));
    const scenario = { experiment: 'open-ground', setup: { dataSize: 64, warmUp: 8000 }, compare };
    const { ceb, pe } = hitRatios(await run(scenario, { places }));
    expect(ceb).toBeGreaterThan(pe);
  });

  it.runIf(places === undefined)('CEB is far ahead of AC', async () => {
    const compare = ['ceb', 'ac'].map((scheme) => ({ policy: 'lru', scheme, label: scheme }));
    const { ceb, ac } = hitRatios(
      await run({ experiment: 'open-ground', setup: { ...setup, dataSize: 64 }, compare }),
    );
    expect(ceb).toBeGreaterThan(1.2 * ac);
  });

  it.skipIf(!present)('PA and PAID are ahead of LRU and FAR', async () => {
    const compare = ['pa', 'paid-u', 'paid-d', 'lru', 'far'];
    const { lru, far, ...proposed } = hitRatios(
      await run({ experiment: 'open-ground', setup, compare }, { places }),
    );
    expect(Math.min(...Object.values(proposed))).toBeGreaterThan(Math.max(lru, far));
  });
});
