import {
  appendFileSync,
  cpSync,
  linkSync,
  mkdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { nodeDisk } from '../../src/node/folders/node-disk.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';
import { digest, folderOf, MiB, node, noise, pair, swarmKey } from './support.js';

/** A laptop that holds all of a home's folder `site`, and fetches nothing by itself. */
async function packed(files, options = {}) {
  const folder = folderOf('site', files);
  const nodes = await pair(folder, { prefetch: false, ...options });
  await nodes.laptop.files.download('site');
  const survey = async (path = 'site') => {
    await nodes.laptop.files.check([path]);
    return nodes.laptop.files.survey(path);
  };
  return { ...nodes, folder, survey };
}

/** Has a folder seem to lie on another disk, as a mount point does once its disk has gone. */
function unmount(folder: string): void {
  renameSync(folder, join(scratch(), 'disk'));
  mkdirSync(folder);
  const { stat } = nodeDisk;
  const spy = vi.spyOn(nodeDisk, 'stat').mockImplementation((location) => {
    const found = stat(location);
    return found && location === folder ? { ...found, device: found.device + 1 } : found;
  });
  onTestFinished(() => spy.mockRestore());
}

describe('a copy stays, with a word of why it cannot be checked,', () => {
  it.each([
    ['was moved', (folder) => renameSync(folder, `${folder}-moved`), /not where it was/],
    ['is empty', (folder) => unmount(folder), /suddenly empty/],
    [
      'is a mount point with a stray file',
      (folder) => {
        unmount(folder);
        writeFileSync(join(folder, 'NOT_MOUNTED'), '');
      },
      /not mounted/,
    ],
    ['has lost a disk that was mounted in it', (folder) => unmount(join(folder, 'usb')), /not mounted/],
  ])('when the provided folder %s', async (_, harm, cause) => {
    const { laptop, folder, survey } = await packed({ 'a.txt': 'a', 'usb/b.txt': 'b' });
    harm(folder);
    const { warnings, problem, fileCount } = await survey();
    expect([problem, ...warnings].join()).toMatch(cause);
    expect(fileCount).toBe(2);
    expect(String(await laptop.read('site/usb/b.txt'))).toBe('b');
  });

  it('when its home starts without the folder, or with a new store and the disk away', async () => {
    const folder = folderOf('site', { 'a.txt': 'a' });
    const [key, data] = [swarmKey(), scratch()];
    const laptop = await node({ swarmKey: key, prefetch: false });
    const restart = async (provide) => {
      const home = await node({ provide, data, swarmKey: key });
      await laptop.connect(home);
      await laptop.files.check(['site']);
      return home;
    };
    const first = await restart(folder);
    await laptop.files.download('site');
    await first.stop();
    const second = await restart([]);
    expect(laptop.files.survey('site')).toMatchObject({
      held: 'whole',
      warnings: [expect.stringMatching(/no longer provided/)],
    });
    await second.stop();
    rmSync(join(data, 'store'), { recursive: true });
    rmSync(join(folder, 'a.txt'));
    await restart(folder);
    expect(laptop.files.survey('site')).toMatchObject({
      held: 'whole',
      warnings: [expect.stringMatching(/empty/)],
    });
    expect(String(await laptop.read('site/a.txt'))).toBe('a');
  });
});

describe('a deletion', () => {
  it('leaves no ghost of a file that was opened, also after a restart', async () => {
    const { home, laptop, folder, data, survey } = await packed({
      'a.txt': 'a',
      'old.txt': 'old',
      'gone.txt': 'x',
    });
    await laptop.read('site/gone.txt');
    rmSync(join(folder, 'gone.txt'));
    renameSync(join(folder, 'old.txt'), join(folder, 'new.txt'));
    expect((await survey('site/gone.txt')).problem).toMatch(/was deleted or moved/);
    expect(await laptop.files.download('site')).toMatchObject({ fetchedBytes: 0 });
    await Promise.all([home.stop(), laptop.stop()]);
    const alone = await node({ data });
    expect(await alone.paths()).toEqual(['site/a.txt', 'site/new.txt']);
    await expect(alone.read('site/gone.txt')).rejects.toThrow(/was deleted/);
  });

  it.each([[false], [true]])(
    'is undone with no transfer when the folder comes back (working folder: %s)',
    async (hasFolder) => {
      const bytes = noise('b', MiB);
      const { laptop, folder, survey } = await packed(
        { 'a.txt': 'a', 'sub/b.bin': bytes },
        hasFolder ? { folder: scratch() } : {},
      );
      const received = await laptop.receivedBytes();
      const away = join(scratch(), 'sub');
      renameSync(join(folder, 'sub'), away);
      expect(await survey()).toMatchObject({ fileCount: 1 });
      renameSync(away, join(folder, 'sub'));
      await eventually(async () => expect(await survey()).toMatchObject({ fileCount: 2, held: 'whole' }));
      expect(digest(await laptop.read('site/sub/b.bin'))).toBe(digest(bytes));
      expect(await laptop.receivedBytes()).toBe(received);
    },
  );

  it('gives up its room before any file that still exists', async () => {
    const files = { 'a.bin': noise('a', MiB), 'b.bin': noise('b', MiB) };
    const { laptop, folder } = await packed(files, { cacheBytes: 2.5 * MiB, policy: 'lru' });
    await laptop.read('site/b.bin');
    rmSync(join(folder, 'b.bin'));
    writeFileSync(join(folder, 'c.bin'), noise('c', MiB));
    await laptop.files.check(['site']);
    await laptop.files.download('site/c.bin');
    expect(laptop.files.held('site').map(({ path }) => path)).toEqual(['site/a.bin', 'site/c.bin']);
  });

  it('reaches a device whose home was put back to an older store', async () => {
    const folder = folderOf('site', { 'a.txt': 'a' });
    const [key, data, backup] = [swarmKey(), scratch(), scratch()];
    const options = { provide: folder, data, swarmKey: key };
    await (await node(options)).stop();
    cpSync(data, backup, { recursive: true });
    writeFileSync(join(folder, 'b.txt'), 'b');
    const [home, laptop] = [await node(options), await node({ swarmKey: key })];
    await laptop.connect(home);
    expect(await laptop.paths()).toEqual(['site/a.txt', 'site/b.txt']);
    await home.stop();
    // The older store gives the same sequence number to another file.
    renameSync(join(folder, 'b.txt'), join(folder, 'c.txt'));
    await laptop.connect(await node({ ...options, data: backup }));
    await eventually(async () => expect(await laptop.paths()).toEqual(['site/a.txt', 'site/c.txt']));
  });
});

it('a check finds a change that sent no event', async () => {
  const { folder, survey, laptop } = await packed({ 'a.txt': 'one' });
  const link = join(scratch(), 'link');
  linkSync(join(folder, 'a.txt'), link);
  await laptop.files.download('site');
  writeFileSync(link, 'two');
  expect(await survey()).toMatchObject({ held: 'partial', isLacking: true });
});

it('a file that keeps growing is named as such, and is fetched once it rests', async () => {
  const { folder, survey, laptop } = await packed({ 'a.txt': 'a', 'log.txt': 'x' });
  const writing = setInterval(() => appendFileSync(join(folder, 'log.txt'), 'x'), 20);
  onTestFinished(() => clearInterval(writing));
  await eventually(async () => expect((await survey()).problem).toMatch(/log.txt.*keeps changing/));
  clearInterval(writing);
  await eventually(async () => expect((await survey()).problem).toBeUndefined());
  await laptop.files.fetch(['site'], {});
  expect(await survey()).toMatchObject({ held: 'whole' });
});

it('a misspelt name and a device that is off have causes of their own, and offline all is still listed', async () => {
  const { home, laptop } = await pair(folderOf('drawings', { 'plan.pdf': 'p', 'roof.pdf': 'r' }));
  await laptop.files.download('drawings/plan.pdf');
  const problemOf = (path) => laptop.files.survey(path).problem;
  expect(problemOf('drawngs')).toMatch(/did you mean "drawings"/);
  expect(problemOf('drawings/plam.pdf')).toMatch(/did you mean "drawings\/plan.pdf"/);
  await home.stop();
  await eventually(() => expect(problemOf('drawings')).toMatch(/is off or out of reach/));
  expect((await laptop.files.list()).map(({ held }) => held)).toEqual([true, false]);
  expect(await laptop.files.browse()).toMatchObject([{ path: 'drawings', fileCount: 2, heldCount: 1 }]);
});

it('a home that is renamed goes by its new name on a device that it is not paired with', async () => {
  const { home, laptop } = await pair(folderOf('drawings', { 'plan.pdf': 'p' }));
  await laptop.files.check(['drawings']);
  await home.network.pairing.setOwn({ name: 'Studio' });
  await laptop.files.check(['drawings']);
  await home.stop();
  await eventually(() => expect(laptop.files.survey('drawings').problem).toMatch(/Studio/));
});

it('folders that link to each other are listed once, and a plain alias is followed', async () => {
  const names = [...'abcdefghi'];
  const folder = folderOf('site', {
    ...Object.fromEntries(names.map((name) => [`${name}/f.txt`, name])),
    'v3/g.txt': 'g',
  });
  for (const from of names)
    for (const to of names) if (from !== to) symlinkSync(`../${to}`, join(folder, from, to));
  symlinkSync('v3', join(folder, 'latest'));
  const paths = await (await node({ provide: folder })).paths();
  expect(paths).toHaveLength(11);
  expect(paths).toContain('site/latest/g.txt');
});

it('a paired device hears what was opened on another, but not in private', async () => {
  const { home, laptop } = await packed({ 'a.txt': 'a', 'diary.txt': 'd' });
  const used: string[] = [];
  home.files.on('used', ({ path }) => used.push(path));
  await laptop.files.open('site/diary.txt', { private: true });
  await laptop.files.open('site/a.txt');
  await eventually(() => expect(used).toEqual(['site/a.txt']));
});

it('a file that another program has read counts as used, unless a backup has read them all', async () => {
  const names = Array.from({ length: 30 }, (_, index) => `${index}.txt`);
  const folder = folderOf('site', Object.fromEntries(names.map((name) => [name, name])));
  const home = await node({ provide: folder });
  const used: string[] = [];
  home.files.on('used', ({ path }) => used.push(path));
  const read = async (some: string[]) => {
    await new Promise((resolve) => setTimeout(resolve, 20));
    for (const name of some) utimesSync(join(folder, name), new Date(), 1000);
    await home.files.check(['site']);
  };
  await read(names);
  await read(['7.txt']);
  expect(used).toEqual(['site/7.txt']);
});
