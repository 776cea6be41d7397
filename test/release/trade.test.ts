import { randomBytes } from 'node:crypto';
import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';
import { bytesOf, heldPaths, textOf, visitNeeding, writeTree } from '../support/trees.js';
import { current, LOGO, manualSite, page, released, start } from './support.js';

const FILM = randomBytes(2_000_000);
const BOTH_WAYS = [
  ['a released home and a laptop of today', released, current],
  ['a home of today and a released laptop', current, released],
];

test.each(BOTH_WAYS)('%s trade a folder and a page, and follow changes', async (_, ofHome, ofLaptop) => {
  const site = await manualSite();
  const folder = writeTree(join(scratch(), 'site'), {
    'Pläne/film.mp4': FILM,
    'empty.txt': '',
    'gone.txt': 'soon deleted',
    'notes.txt': 'north gate',
    'old.txt': 'soon renamed',
  });
  const home = await start(ofHome, { provide: folder, gateway: site.origin });
  const profile = { text: visitNeeding(`dp:file "site" ; dp:page <${site.url}>`) };
  const laptop = await start(ofLaptop, { profile, data: scratch() });
  await laptop.pair(home.invite().invite);
  await eventually(async () => expect(await laptop.pack({ check: true })).toMatchObject({ ready: true }));
  expect(await heldPaths(laptop)).toHaveLength(5);

  // The laptop is not asked to pack, so only the home's word of the change can bring it.
  const { receivedBytes } = (await laptop.status()).blocks;
  writeTree(folder, { 'notes.txt': 'south gate', 'added.txt': 'added' });
  renameSync(join(folder, 'old.txt'), join(folder, 'new.txt'));
  rmSync(join(folder, 'gone.txt'));
  const names = ['Pläne/film.mp4', 'added.txt', 'empty.txt', 'new.txt', 'notes.txt'].map(
    (name) => `site/${name}`,
  );
  await eventually(async () =>
    expect(await laptop.files.list('site')).toMatchObject(
      names.map((path) => ({ path, held: true, outdated: false })),
    ),
  );
  expect((await laptop.status()).blocks.receivedBytes - receivedBytes).toBeLessThan(10_000);
  site.text = page('Second edition.');
  expect(await laptop.pack()).toMatchObject({ ready: true });

  await home.stop();
  site.stop();
  expect(await laptop.pack({ check: true })).toMatchObject({ ready: true });
  expect(await heldPaths(laptop)).toEqual(names);
  expect(await textOf(laptop.files.open('site/notes.txt'))).toBe('south gate');
  expect((await bytesOf(laptop.files.open('site/Pläne/film.mp4'))).equals(FILM)).toBe(true);
  expect(await textOf(laptop.pages.open(site.url))).toBe(site.text);
  expect(await textOf(laptop.pages.lookup(`${site.url}logo.svg`))).toBe(LOGO);
  expect([...home.problems, ...laptop.problems]).toEqual([]);
});

test.each(BOTH_WAYS)(
  "%s, not paired, trade public files, also from a third's cache",
  async (_, ofHome, ofLaptop) => {
    const folder = writeTree(join(scratch(), 'course'), {
      'talk.mp4': FILM,
      'week 1/notes.txt': 'read this',
    });
    const home = await start(ofHome, { provide: folder, public: true });
    const laptop = await start(ofLaptop, { peers: home.addresses });
    await eventually(async () => expect(await laptop.files.list('course')).toHaveLength(2));
    expect(await laptop.files.download('course')).toMatchObject({
      whole: true,
      fileCount: 2,
      source: 'peer',
    });
    await home.stop();

    const third = await start(ofHome, { peers: laptop.addresses });
    await eventually(() => third.files.download('course'));
    expect((await bytesOf(third.files.open('course/talk.mp4'))).equals(FILM)).toBe(true);
  },
);
