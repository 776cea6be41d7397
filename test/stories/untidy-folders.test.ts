import {
  chmodSync,
  linkSync,
  mkdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { eventually } from '../support/agent-process.js';
import { heldPaths, textOf, visitNeeding, writeTree } from '../support/trees.js';
import { household } from './support.js';

// One desktop and one laptop go through these in order.
const house = household();
const { path } = house;
let desktop;
let laptop;

async function pack(...needs) {
  await laptop.setProfile({ text: visitNeeding(`dp:file ${needs.map((need) => JSON.stringify(need))}`) });
  return laptop.pack();
}
const readyWith = (warning) => ({ ready: true, warnings: [expect.stringMatching(warning)] });
const notReadyFor = (cause) => ({ ready: false, needs: [{ reason: expect.stringMatching(cause) }] });

beforeAll(async () => {
  writeTree(path(), {
    'drive/a.txt': 'on the drive',
    'elsewhere/plan.pdf': 'plan',
    'w/link/a.txt': 'one',
    'w/names/Doe\\, J.vcf': 'card',
    'w/site/a.txt': 'one',
    'w/site/gone.txt': 'soon deleted',
    'w/site/old.txt': 'soon renamed',
    'w/tidy/Icon\r': '',
    'w/tidy/film.mp4.crdownload': 'unfinished',
    'w/tidy/report.docx': 'report',
    'w/tidy/run.sh': '#!/bin/sh',
    'w/tidy/~$report.docx': 'lock',
    'w/tidy/~WRL0001.tmp': 'draft',
  });
  chmodSync(path('w/tidy/run.sh'), 0o755);
  mkdirSync(path('w/tidy/out'));
  symlinkSync(path('elsewhere/plan.pdf'), path('w/link/plan.pdf'));
  linkSync(path('w/site/a.txt'), path('elsewhere/hard link.txt'));
  [desktop, laptop] = await Promise.all([
    house.process('desktop', '--provide', path('w'), '--provide', path('drive')),
    house.agent('laptop', { suggest: false }),
  ]);
  await laptop.pair((await desktop.json('pair')).invite);
  await eventually(async () => expect(await pack('drive')).toMatchObject({ ready: true, warnings: [] }));
});

test('an unmounted drive deletes nothing, and is a warning until it is back', async () => {
  renameSync(path('drive'), path('away'));
  mkdirSync(path('drive'));
  expect(await pack('drive')).toMatchObject(readyWith(/not mounted/));
  expect(await textOf(laptop.files.open('drive/a.txt'))).toBe('on the drive');
  rmdirSync(path('drive'));
  renameSync(path('away'), path('drive'));
  await eventually(async () => expect(await pack('drive')).toMatchObject({ ready: true, warnings: [] }));
});

test('icons, lock files and unfinished downloads stay behind; empty folders and the execute bit come', async () => {
  expect(await pack('w/tidy')).toMatchObject({ ready: true, warnings: [] });
  expect(await laptop.files.open('w/tidy')).toMatchObject({
    files: [
      { path: 'w/tidy/report.docx', executable: false },
      { path: 'w/tidy/run.sh', executable: true },
    ],
    folders: ['w/tidy/out'],
  });
});

test('a link that leads out, an odd name and a misspelt folder each get their own cause', async () => {
  expect(await pack('w/link')).toMatchObject(readyWith(/plan\.pdf is left out/));
  expect(await pack('w/names')).toMatchObject(notReadyFor(/rename it/));
  expect(await pack('drvie')).toMatchObject(notReadyFor(/did you mean "drive"/));
});

test('a pack sees a change that sent no event, and what was deleted or renamed leaves no ghost', async () => {
  for (const name of ['gone.txt', 'old.txt']) await laptop.files.download(`w/site/${name}`);
  await pack('w/site');
  writeFileSync(path('elsewhere/hard link.txt'), 'two, by the link');
  rmSync(path('w/site/gone.txt'));
  renameSync(path('w/site/old.txt'), path('w/site/new.txt'));
  expect(await pack('w/site')).toMatchObject({ ready: true });
  expect(await heldPaths(laptop, 'w/site')).toEqual(['w/site/a.txt', 'w/site/new.txt']);
  expect(await pack('w/site/gone.txt')).toMatchObject(notReadyFor(/deleted or moved/));
});

test('with the desktop frozen, a held file opens and the verdict warns', async () => {
  process.kill(desktop.pid, 'SIGSTOP');
  onTestFinished(() => process.kill(desktop.pid, 'SIGCONT'));
  expect(await textOf(laptop.files.open('w/site/a.txt'))).toBe('two, by the link');
  expect(await pack('w/site')).toMatchObject(readyWith(/does not answer/));
});

test('after a restart with the desktop off, what is not held is still listed, with that cause', async () => {
  await Promise.all([desktop.stop(), laptop.stop()]);
  laptop = await house.agent('laptop', { suggest: false });
  await laptop.free('w/site/new.txt');
  expect(await laptop.files.list('w/site')).toMatchObject([
    { path: 'w/site/a.txt', held: true },
    { path: 'w/site/new.txt', held: false },
  ]);
  expect(await pack('w/site')).toMatchObject(notReadyFor(/off or out of reach/));
});
