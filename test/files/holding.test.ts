import { readFileSync, rmSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { FileError } from '../../src/files/content/errors.js';
import { PackStore } from '../../src/node/folders/pack-store.js';
import { eventually } from '../support/agent-process.js';
import { bytesOnDisk, collect, digest, folderOf, KiB, MiB, node, noise, packsIn, pair } from './support.js';

type TestNode = Awaited<ReturnType<typeof node>>;

/** Starts a download and calls it off after its first blocks. */
async function breakOff(laptop: TestNode, path: string): Promise<void> {
  const stop = new AbortController();
  const onProgress = ({ phase, doneBytes }: { phase: string; doneBytes: number }) => {
    if (phase === 'fetching' && doneBytes > 0) stop.abort();
  };
  await expect(laptop.files.download(path, { signal: stop.signal, onProgress })).rejects.toThrow();
}

describe('a download', () => {
  it('of a folder opens after a restart with no peer in reach, in ranges too', async () => {
    const big = noise('big', 3 * MiB);
    const small = Object.fromEntries(
      Array.from({ length: 300 }, (_, index) => [`n/${index}.txt`, `text ${index}`]),
    );
    const { home, laptop, data } = await pair(folderOf('site', { 'big.bin': big, ...small }));
    expect(await laptop.files.download('site')).toMatchObject({
      source: 'peer',
      whole: true,
      fileCount: 301,
    });
    expect(await laptop.files.download('site')).toMatchObject({ source: 'cache', fetchedBytes: 0 });
    await Promise.all([home.stop(), laptop.stop()]);
    const alone = await node({ data });
    expect((await alone.files.list('site')).filter(({ held }) => held)).toHaveLength(301);
    expect(await alone.files.inspect('site/n', { verify: true })).toMatchObject({
      whole: true,
      fileCount: 300,
    });
    expect(String(await alone.read('site/n/7.txt'))).toBe('text 7');
    const range = { start: MiB - 5, end: 2 * MiB + 5 };
    const part = await collect((await alone.files.open('site/big.bin')).read(range));
    expect(digest(part)).toBe(digest(big.subarray(range.start, range.end)));
    await expect(alone.files.open('other/x')).rejects.toMatchObject({ code: 'UNREACHABLE' });
    expect(alone.reported).toEqual([]);
  });

  it.each([
    ['beside the old copy', 64 * MiB],
    ['even if there is no room for a byte more', 8 * MiB + 16 * KiB],
  ])('of a changed file moves only the change, %s', async (_, cacheBytes) => {
    const before = noise('plan', 8 * MiB);
    const folder = folderOf('site', { 'plan.dwg': before });
    const { laptop, data } = await pair(folder, { cacheBytes });
    await laptop.files.download('site');
    const after = Buffer.concat([before.subarray(0, MiB), noise('added', KiB), before.subarray(MiB)]);
    writeFileSync(join(folder, 'plan.dwg'), after);
    const received = await laptop.receivedBytes();
    await laptop.files.download('site');
    expect((await laptop.receivedBytes()) - received).toBeLessThan(MiB);
    await eventually(() => expect(bytesOnDisk(data)).toBeLessThan(8 * MiB + 16 * KiB));
    expect(digest(await laptop.read('site/plan.dwg'))).toBe(digest(after));
  });

  it('goes on after a restart from another peer that holds the blocks', async () => {
    const bytes = noise('film', 24 * MiB);
    const { home, laptop, data, key } = await pair(folderOf('site', { 'film.mp4': bytes, 'a.txt': 'a' }));
    const tablet = await node({ swarmKey: key });
    await tablet.connect(home);
    await tablet.files.download('site');
    await breakOff(laptop, 'site/film.mp4');
    await Promise.all([home.stop(), laptop.stop()]);
    const again = await node({ data, swarmKey: key, prefetch: false });
    const partial = await again.files.inspect('site/film.mp4');
    expect(partial).toMatchObject({ whole: false });
    await expect(again.files.open('site/film.mp4')).rejects.toThrow(/only .* is held/);
    await again.connect(tablet);
    const { fetchedBytes } = await again.files.download('site/film.mp4');
    expect(fetchedBytes).toBe(bytes.length - (partial?.heldBytes ?? 0));
    expect(digest(await again.read('site/film.mp4'))).toBe(digest(bytes));
    // The tablet holds this only as a part of the folder.
    expect(String(await again.read('site/a.txt'))).toBe('a');
  });

  it('waits out a lost link', async () => {
    const { laptop } = await pair(folderOf('site', { 'film.mp4': noise('film', 24 * MiB) }), {
      prefetch: false,
    });
    let isCut = false;
    const onProgress = ({ phase, doneBytes }: { phase: string; doneBytes: number }) => {
      if (phase === 'waiting') void laptop.network.setReachable(true);
      if (phase !== 'fetching' || doneBytes === 0 || isCut) return;
      isCut = true;
      void laptop.network.setReachable(false);
    };
    const done = await laptop.files.download('site', { patienceMs: 30_000, onProgress });
    expect(done).toMatchObject({ whole: true, fetchedBytes: 24 * MiB });
  });

  it('leaves the old copy usable, and marked, until the new one is whole', async () => {
    const folder = folderOf('site', { 'film.mp4': 'old' });
    const { laptop } = await pair(folder);
    await laptop.files.download('site/film.mp4');
    writeFileSync(join(folder, 'film.mp4'), noise('new', 24 * MiB));
    await breakOff(laptop, 'site/film.mp4');
    await laptop.network.setReachable(false);
    expect(await laptop.files.open('site/film.mp4')).toMatchObject({
      stale: true,
      outdated: true,
      whole: true,
    });
    expect(String(await laptop.read('site/film.mp4'))).toBe('old');
    expect(await laptop.files.download('site/film.mp4')).toMatchObject({ source: 'cache', stale: true });
    await laptop.network.setReachable(true);
    const { fetchedBytes, ...status } = await laptop.files.download('site/film.mp4');
    expect(status).toMatchObject({ stale: false, sizeBytes: 24 * MiB });
    expect(fetchedBytes).toBeLessThan(24 * MiB);
  });

  it('reaches an origin through a relay', async () => {
    const { laptop, key } = await pair(folderOf('site', { 'a.bin': noise('a', MiB) }));
    const far = await node({ swarmKey: key });
    await far.connect(laptop);
    await eventually(async () => expect(digest(await far.read('site/a.bin'))).toBe(digest(noise('a', MiB))));
  });
});

describe('the bound in bytes', () => {
  const files = { 'a.bin': noise('a', 2 * MiB), 'b.bin': noise('b', 2 * MiB), 'c.bin': noise('c', 2 * MiB) };

  it('holds on disk as files are evicted', async () => {
    const { laptop, data } = await pair(folderOf('site', files), { cacheBytes: 5 * MiB, policy: 'lru' });
    for (const name of Object.keys(files)) {
      await laptop.files.download(`site/${name}`);
      expect(bytesOnDisk(data)).toBeLessThan(5 * MiB);
    }
    expect((await laptop.files.list()).map(({ held }) => held)).toEqual([false, true, true]);
  });

  it('counts a file once that is held by itself and with its folder', async () => {
    const { laptop } = await pair(folderOf('site', files), { cacheBytes: 7 * MiB });
    await laptop.files.download('site/a.bin');
    expect(await laptop.files.download('site')).toMatchObject({ fetchedBytes: 4 * MiB });
    expect(await laptop.files.download('site/b.bin')).toMatchObject({ source: 'cache' });
    expect(laptop.files.held('site')).toHaveLength(3);
    expect(laptop.agent.usedBytes).toBeLessThan(6 * MiB + 16 * KiB);
  });

  it('counts a partial download in full', async () => {
    const { laptop } = await pair(folderOf('site', { 'film.mp4': noise('film', 24 * MiB) }));
    await breakOff(laptop, 'site');
    expect(laptop.agent.usedBytes).toBeGreaterThan(24 * MiB);
  });

  it('refuses to keep what is larger, which can still be read from its origin', async () => {
    const { laptop } = await pair(folderOf('site', files), { cacheBytes: MiB });
    await expect(laptop.files.download('site')).rejects.toThrow(/takes 6 MiB.*cache size to 8MiB/);
    expect(digest(await laptop.read('site/a.bin'))).toBe(digest(files['a.bin']));
    expect(laptop.agent.usedBytes).toBe(0);
  });
});

describe('the disk', () => {
  it('fails a download when it is full, and the download goes on when there is room', async () => {
    const { laptop } = await pair(folderOf('site', { 'a.bin': noise('a', 5 * MiB) }));
    const { put } = PackStore.prototype;
    const full = vi.spyOn(PackStore.prototype, 'put').mockImplementationOnce(put);
    full.mockRejectedValue(new FileError('DISK_FULL', 'the disk is full'));
    onTestFinished(() => full.mockRestore());
    await expect(laptop.files.download('site')).rejects.toMatchObject({ code: 'DISK_FULL' });
    expect(await laptop.files.inspect('site')).toMatchObject({ whole: false });
    full.mockRestore();
    await eventually(async () => expect(await laptop.files.download('site')).toMatchObject({ whole: true }));
  });

  it.each([
    [
      'a changed byte',
      (pack: string) => writeFileSync(pack, readFileSync(pack).fill(7, 300 * KiB, 300 * KiB + 9)),
    ],
    ['a file cut short', (pack: string) => truncateSync(pack, 300 * KiB)],
    ['a lost file', (pack: string) => rmSync(pack)],
  ])('is not believed after %s, and only the loss is fetched again', async (_, damage) => {
    const bytes = noise('a', 5 * MiB);
    const { laptop, data } = await pair(folderOf('site', { 'a.bin': bytes }));
    await laptop.files.download('site');
    damage(packsIn(data).find((pack) => readFileSync(pack).length > MiB) as string);
    expect(await laptop.files.inspect('site', { verify: true })).toMatchObject({ whole: false });
    expect((await laptop.files.download('site')).fetchedBytes).toBeLessThan(3 * MiB);
    expect(digest(await laptop.read('site/a.bin'))).toBe(digest(bytes));
  });
});

it('two origins with one path are told, and each file comes whole from one of them', async () => {
  const older = folderOf('site', { 'plan.pdf': noise('older', MiB), 'same.txt': 's', 'a.txt': 'a' });
  const newer = folderOf('site', { 'plan.pdf': noise('newer', MiB), 'same.txt': 's', 'b.txt': 'b' });
  utimesSync(join(older, 'plan.pdf'), 1000, 1000);
  const { home, laptop, key } = await pair(older);
  const office = await node({ provide: newer, swarmKey: key });
  await laptop.connect(office);
  expect(await laptop.files.download('site')).toMatchObject({ fileCount: 4, conflicts: ['site/plan.pdf'] });
  expect((await laptop.files.list()).filter(({ conflict }) => conflict)).toMatchObject([
    { path: 'site/plan.pdf' },
  ]);
  for (const leaving of [office, home]) {
    await leaving.stop();
    expect(await laptop.files.open('site/plan.pdf')).toMatchObject({ conflicts: ['site/plan.pdf'] });
    expect(digest(await laptop.read('site/plan.pdf'))).toBe(digest(noise('newer', MiB)));
  }
});
