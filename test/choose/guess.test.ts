import { expect, test } from 'vitest';
import { FileUsage } from '../../src/agent/hoard/choose/file-usage.js';
import { DAY, KB, NOW, OFFICE, pathsOf, rig } from './support.js';

const [FIRST, SECOND, THIRD] = [OFFICE[20], OFFICE[90], OFFICE[150]];

test('use and changes come first, each with its reason, also after a restart', async () => {
  const list = [...OFFICE, { path: 'Documents/New.txt', modifiedAt: NOW - 1.5 * DAY }];
  const before = rig(list);
  before.chooser.used(FIRST, NOW - 3 * DAY, []);
  const { guesses } = await rig(list, before.stored).choose({ roomBytes: 20 * KB });
  expect(guesses).toMatchObject([
    { path: FIRST, reason: 'you used it 3 days ago' },
    { path: 'Documents/New.txt', reason: 'it was changed 1 day ago' },
  ]);
});

test('what was used during a series, or under the same words, comes back for them', async () => {
  const { chooser, choose } = rig(OFFICE);
  chooser.used(FIRST, NOW - 14 * DAY, [{ title: 'Weekly', series: 'a' }]);
  chooser.used(SECOND, NOW - 14 * DAY, [{ title: 'Safety committee' }]);
  chooser.used(THIRD, NOW - 7 * DAY, []);
  const best = async (...events) => (await choose({ events, roomBytes: 10 * KB })).guesses[0];
  expect(await best()).toMatchObject({ path: THIRD });
  expect(await best({ title: 'Renamed', series: 'a' })).toMatchObject({
    path: FIRST,
    reason: expect.stringMatching(/earlier event/),
  });
  expect(await best({ title: 'Safety walk' })).toMatchObject({ path: SECOND });
  const [low, high] = [
    { title: 'Weekly', series: 'a', utility: 1 },
    { title: 'Safety', utility: 9 },
  ];
  expect(await best(low, high)).toMatchObject({ path: SECOND });
  expect(await best({ ...low, utility: 9 }, { ...high, utility: 1 })).toMatchObject({ path: FIRST });
});

test('use follows a file that has moved', async () => {
  const { chooser, choose } = rig([...OFFICE, 'Documents/Done/thesis.tex']);
  chooser.used('Documents/thesis.tex', NOW - DAY, []);
  expect(pathsOf((await choose({ roomBytes: 10 * KB })).guesses)).toEqual(['Documents/Done/thesis.tex']);
});

test('the rules weigh a guess, and what is kept or freed is passed over', async () => {
  const { chooser, choose } = rig(OFFICE);
  for (const path of [FIRST, SECOND]) chooser.used(path, NOW - DAY, []);
  const best = async (request) => pathsOf((await choose({ roomBytes: 10 * KB, ...request })).guesses);
  expect(await best({})).toEqual([FIRST]);
  expect(await best({ weightOf: (path) => (path === SECOND ? 3 : 1) })).toEqual([SECOND]);
  expect(await best({ isKept: (path) => path === FIRST })).toEqual([SECOND]);
  expect(await best({ isRefused: (path) => path === FIRST })).toEqual([SECOND]);
  expect(await best({ guess: false })).toEqual([]);
});

test('it learns which signs foretell this owner', async () => {
  const { chooser, choose, put, stored } = rig(OFFICE);
  const weightsOf = (map) => new FileUsage({ load: () => map, put() {}, delete() {} }).weights;
  for (let day = 0; day < 20; day++) {
    const now = NOW + day * DAY;
    put({ path: OFFICE[day * 9], modifiedAt: now });
    await choose({ now });
    chooser.used(OFFICE[day * 9], now, []);
  }
  const [before, after] = [weightsOf(new Map()), weightsOf(stored)];
  expect(after.of('changed')).toBeGreaterThan(2 * before.of('changed'));
  expect(after.of('used')).toBeLessThan(before.of('used') / 2);
});

test('a day with no change moves next to nothing', async () => {
  const list = OFFICE.map((path, n) => ({
    path,
    weightBytes: (1 + ((n * 37) % 40)) * KB,
    modifiedAt: NOW - n ** 1.3 * DAY,
  }));
  const { chooser, choose, files } = rig(list);
  chooser.used(FIRST, NOW - DAY, []);
  const { guesses } = await choose({});
  for (const { path } of guesses) files.get(path).held = true;
  const moved = (await choose({ now: NOW + DAY })).guesses.filter(({ path }) => !files.get(path).held);
  expect(guesses.length).toBeGreaterThan(30);
  expect(moved.length).toBeLessThanOrEqual(1);
});

test('only new use and new names make a choice stale', async () => {
  const { chooser, choose } = rig(OFFICE);
  chooser.used(FIRST, NOW, []);
  await choose({});
  chooser.used(FIRST, NOW + 1000, []);
  chooser.changed({ paths: [FIRST], named: false });
  expect(chooser.isStale).toBe(false);
  chooser.used(SECOND, NOW, []);
  expect(chooser.isStale).toBe(true);
});
