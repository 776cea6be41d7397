import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { nodeDisk } from '../../src/node/folders/node-disk.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';
import { Device, Links, PROVIDED, WORKING } from '../support/faults/device.js';
import { digest, folderOf, KiB, MiB, node, noise, swarmKey } from './support.js';

const text = (...names: string[]) => readFileSync(join(...names), 'utf8');
const shown = (folder: string) => readdirSync(folder).filter((name) => !name.startsWith('.'));

/** A home that takes edits, and a paired laptop with a working folder. `there` and `here` are `site` on each. */
async function setUp(files, { acceptEdits = true, ...options } = {} as Record<string, unknown>) {
  const there = folderOf('site', files);
  const [key, work, data] = [swarmKey(), scratch(), scratch()];
  const home = await node({
    provide: there,
    data: scratch(),
    swarmKey: key,
    acceptEdits: acceptEdits as boolean,
  });
  const start = async (more = {}) => {
    const started = await node({ data, folder: work, swarmKey: key, prefetch: false, ...options, ...more });
    await started.connect(home);
    return started;
  };
  return { home, there, work, data, here: join(work, 'site'), start };
}

const stateOf = (live, path) => live.files.edits().find((edit) => edit.path === path);

describe('the working folder', () => {
  it('has each held file once, with its time and its execute bit, until it is freed', async () => {
    const { there, here, work, data, start } = await setUp({
      'run.sh': '#!/bin/sh\n',
      'a/b/big.bin': noise('big', 4 * MiB),
    });
    chmodSync(join(there, 'run.sh'), 0o755);
    utimesSync(join(there, 'run.sh'), 1000, 1000);
    const before = await start({ folder: undefined });
    await before.files.download('site/a');
    await before.stop();
    const laptop = await start();
    expect(await laptop.files.download('site')).toMatchObject({ fetchedBytes: 10, location: here });
    expect(statSync(join(here, 'run.sh'))).toMatchObject({ mode: 0o100755, mtime: new Date(1_000_000) });
    expect(digest(readFileSync(join(here, 'a/b/big.bin')))).toBe(digest(noise('big', 4 * MiB)));
    const usedKiB = () =>
      execFileSync('du', ['-skc', work, data], { encoding: 'utf8' }).match(/(\d+)\ttotal/)?.[1];
    await eventually(() => expect(Number(usedKiB()) * KiB).toBeLessThan(1.2 * 4 * MiB));
    expect(await laptop.files.evict('site/a')).toBe(4 * MiB);
    expect(shown(here)).toEqual(['run.sh']);
    expect(laptop.files.edits()).toEqual([]);
  });

  it('keeps an edit that has not gone home through eviction and free, past the size of the cache', async () => {
    const files = { 'a.bin': noise('a', MiB), 'b.bin': noise('b', MiB) };
    const { here, start } = await setUp(files, { cacheBytes: 1.5 * MiB, acceptEdits: false });
    const laptop = await start();
    await laptop.files.download('site/a.bin');
    writeFileSync(join(here, 'a.bin'), noise('mine', 3 * MiB));
    // The node has had no time to hear of the save.
    expect(await laptop.files.evict('site')).toBe(0);
    await eventually(() =>
      expect(stateOf(laptop, 'site/a.bin')).toMatchObject({
        state: 'refused',
        cause: expect.stringMatching(/accept edits/),
      }),
    );
    await laptop.files.download('site/b.bin').catch(() => {});
    expect(digest(await laptop.read('site/a.bin'))).toBe(digest(noise('mine', 3 * MiB)));
  });

  it('removes and replaces nothing that lay in it already, here or at home', async () => {
    const { there, here, work, start } = await setUp({ 'same.txt': 'same', 'plan.txt': 'new' });
    mkdirSync(here);
    for (const [path, content] of [
      ['site/same.txt', 'same'],
      ['site/plan.txt', 'old'],
      ['mine.txt', 'mine'],
    ])
      writeFileSync(join(work, path), content);
    const laptop = await start();
    await eventually(() => expect(stateOf(laptop, 'site/plan.txt')).toMatchObject({ state: 'conflict' }));
    expect(
      shown(there)
        .map((name) => text(there, name))
        .sort(),
    ).toEqual(['new', 'old', 'same']);
    expect(stateOf(laptop, 'mine.txt')).toMatchObject({
      state: 'refused',
      cause: expect.stringMatching(/no provided folder/),
    });
    await eventually(() => expect(stateOf(laptop, 'site/same.txt')).toBeUndefined());
    await laptop.files.evict('');
    expect([text(here, 'same.txt'), text(work, 'mine.txt')]).toEqual(['same', 'mine']);
  });

  it('is waited for while it is missing, and an edit made meanwhile then goes home', async () => {
    const { there, here, work, start } = await setUp({ 'a.txt': 'one' });
    const first = await start();
    await first.files.download('site');
    await first.stop();
    writeFileSync(join(here, 'a.txt'), 'two');
    renameSync(work, `${work}-away`);
    const laptop = await start();
    expect(laptop.files.survey('site')).toMatchObject({
      held: 'none',
      problem: expect.stringMatching(/working folder .* is missing/),
    });
    expect(existsSync(work)).toBe(false);
    renameSync(`${work}-away`, work);
    await eventually(() => expect(text(there, 'a.txt')).toBe('two'));
  });

  it('is not provided again from a folder that holds it, and its edits are named while it is not in use', async () => {
    const outer = folderOf('outer', { 'own.txt': 'own' });
    const { home, start } = await setUp({ 'a.txt': 'one' });
    const first = await start({ provide: outer, folder: join(outer, 'work') });
    await first.files.download('site');
    await first.files.check(['outer']);
    expect(await first.paths()).toEqual(['outer/own.txt', 'site/a.txt']);
    await first.network.setReachable(false);
    await first.files.write('site/a.txt', Buffer.from('two'));
    await first.stop();
    const second = await start({ folder: undefined });
    expect(second.files.edits()).toMatchObject([
      { state: 'waiting', cause: expect.stringMatching(/not in use/) },
    ]);
    expect(home.files.edits()).toEqual([]);
    await expect(node({ folder: outer, data: join(outer, 'data') })).rejects.toThrow(/holds the data folder/);
  });

  it('sends no old file over a newer one when it is put back from a backup', async () => {
    const { there, work, start } = await setUp({ 'a.txt': 'old', 'b.txt': 'b' });
    const backup = scratch();
    const first = await start();
    await first.files.download('site');
    cpSync(work, backup, { recursive: true });
    writeFileSync(join(there, 'a.txt'), 'new');
    await first.files.download('site');
    await first.stop();
    rmSync(work, { recursive: true });
    cpSync(backup, work, { recursive: true });
    const laptop = await start();
    await eventually(() =>
      expect(laptop.files.edits()).toMatchObject([{ path: 'site/a.txt', state: 'conflict' }]),
    );
    expect(text(there, 'a.txt')).toBe('new');
  });
});

describe('an edit', () => {
  it('moves only what changed, and the home keeps what it replaced', async () => {
    const before = noise('plan', 8 * MiB);
    const { home, there, here, start } = await setUp({ 'plan.dwg': before });
    chmodSync(join(there, 'plan.dwg'), 0o640);
    await (await start()).files.download('site');
    const after = Buffer.concat([before.subarray(0, MiB), noise('added', KiB), before.subarray(MiB)]);
    writeFileSync(join(here, 'plan.dwg'), after);
    await eventually(() => expect(home.files.edits()).toMatchObject([{ state: 'sent' }]));
    expect(digest(readFileSync(join(there, 'plan.dwg')))).toBe(digest(after));
    expect(statSync(join(there, 'plan.dwg')).mode).toBe(0o100640);
    expect(digest(readFileSync(home.files.edits()[0].previous as string))).toBe(digest(before));
    expect(await home.receivedBytes()).toBeLessThan(MiB);
    expect(readdirSync(there)).toEqual(['plan.dwg']);
  });

  it('may be a rename or a new folder, while a deletion and a lock file stay here', async () => {
    const { home, there, here, start } = await setUp({ 'old/a.bin': noise('a', MiB), 'b.txt': 'b' });
    const laptop = await start();
    await laptop.files.download('site');
    renameSync(join(here, 'old'), join(here, 'new'));
    mkdirSync(join(here, 'photos'));
    rmSync(join(here, 'b.txt'));
    for (const name of ['~$c.docx', 'film.mp4.crdownload']) writeFileSync(join(here, name), 'x');
    await eventually(() =>
      expect(readdirSync(there, { recursive: true }).sort()).toEqual(['b.txt', 'new', 'new/a.bin', 'photos']),
    );
    expect(await home.receivedBytes()).toBe(0);
    expect(laptop.files.file('site/b.txt')).toMatchObject({ held: false });
  });

  it('waits while the file is open at home, and is a conflict if an update came while it was open here', async () => {
    const { there, here, start } = await setUp({ 'a.odt': 'one', 'b.odt': 'one' });
    const laptop = await start();
    await laptop.files.download('site');
    writeFileSync(join(there, '.~lock.a.odt#'), '');
    writeFileSync(join(here, '.~lock.b.odt#'), '');
    writeFileSync(join(there, 'b.odt'), 'theirs');
    await laptop.files.download('site');
    for (const name of ['a.odt', 'b.odt']) writeFileSync(join(here, name), 'mine');
    await eventually(() => expect(stateOf(laptop, 'site/a.odt').cause).toMatch(/open in an app on its home/));
    await eventually(() => expect(stateOf(laptop, 'site/b.odt')).toMatchObject({ state: 'conflict' }));
    rmSync(join(there, '.~lock.a.odt#'));
    await eventually(() => expect([text(there, 'a.odt'), text(here, 'b.odt')]).toEqual(['mine', 'theirs']));
    expect(shown(here)).toEqual(shown(there));
  });

  it('waits with the cause while the disk at home is full', async () => {
    const { there, start } = await setUp({ 'a.txt': 'one' }, { folder: undefined });
    const phone = await start();
    await phone.files.download('site');
    const full = vi.spyOn(nodeDisk, 'openToWrite').mockImplementation(() => {
      throw Object.assign(new Error('full'), { code: 'ENOSPC' });
    });
    onTestFinished(() => full.mockRestore());
    await phone.files.write('site/a.txt', Buffer.from('two'));
    await eventually(() =>
      expect(phone.files.edits()).toMatchObject([
        { state: 'waiting', cause: expect.stringMatching(/is full/) },
      ]),
    );
    expect(text(there, 'a.txt')).toBe('one');
    full.mockRestore();
    await eventually(() => expect(text(there, 'a.txt')).toBe('two'));
  });
});

describe('the home', () => {
  it('writes nothing outside the provided folder and nothing hidden, by any link', async () => {
    const { there, start } = await setUp({ 'a.txt': 'a', '.git/hooks/keep': '' }, { folder: undefined });
    const outside = folderOf('outside', { 'secret.txt': 'secret' });
    const links = {
      out: outside,
      hooks: '.git/hooks',
      'secret.txt': join(outside, 'secret.txt'),
      'new.txt': join(outside, 'new.txt'),
    };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(there, name));
    const phone = await start();
    for (const path of ['site/../x', 'site/.git/hooks/x'])
      await expect(phone.files.write(path, Buffer.from('x'))).rejects.toMatchObject({
        code: 'INVALID_INPUT',
      });
    const paths = ['site/out/x', 'site/hooks/x', 'site/secret.txt', 'site/new.txt'];
    for (const path of paths) await phone.files.write(path, Buffer.from('x'));
    await eventually(() =>
      expect(phone.files.edits().map(({ state }) => state)).toEqual(paths.map(() => 'refused')),
    );
    expect([readdirSync(outside), readdirSync(join(there, '.git/hooks'))]).toEqual([
      ['secret.txt'],
      ['keep'],
    ]);
    expect(text(outside, 'secret.txt')).toBe('secret');
  });

  it('takes nothing from a device that is no longer paired, which keeps its edit', async () => {
    const there = folderOf('site', { 'a.txt': 'one' });
    const [home, laptop] = [
      await node({ provide: there, acceptEdits: true, public: true }),
      await node({ data: scratch() }),
    ];
    await laptop.network.pairing.join(home.network.pairing.invite().invite);
    await laptop.files.download('site');
    await home.network.pairing.unpair(laptop.network.id);
    await laptop.connect(home);
    await laptop.files.write('site/a.txt', Buffer.from('two'));
    await eventually(() =>
      expect(laptop.files.edits()).toMatchObject([
        { state: 'refused', cause: expect.stringMatching(/no longer paired/) },
      ]),
    );
    expect([text(there, 'a.txt'), String(await laptop.read('site/a.txt'))]).toEqual(['one', 'two']);
  });
});

it('a name that the disk cannot hold gets a safe one, and goes home under its own', async () => {
  const clock = new SimulatedClock(1.8e12);
  const links = new Links(clock, 1);
  const home = new Device({ name: 'home', role: 'home', cacheBytes: MiB }, clock, links);
  const laptop = new Device(
    { name: 'laptop', role: 'folder', cacheBytes: MiB, foldsCase: true },
    clock,
    links,
  );
  const names = ['Plan.txt', 'plan.txt', 'Docs/a.txt', 'docs/a.txt', 'aux.txt', 'what?.txt'];
  for (const name of names) home.disk.write(`${PROVIDED}/${name}`, Buffer.from(name));
  for (const step of [() => home.start(), () => laptop.start(), () => laptop.fetchAll()])
    await Promise.all([step(), clock.advance(2000)]);
  const here = laptop.disk.tree(`${WORKING}/docs`);
  expect(
    [...here.keys()]
      .filter((name) => !names.includes(name))
      .map((name) => name.toLowerCase())
      .sort(),
  ).toEqual(['_aux.txt', 'docs (2)/a.txt', 'plan (2).txt', 'what_.txt']);
  laptop.kill();
  for (const [name, bytes] of here)
    laptop.disk.write(`${WORKING}/docs/${name}`, Buffer.from(`edited ${bytes}`));
  await Promise.all([laptop.start(), clock.advance(5000)]);
  expect(home.disk.tree(PROVIDED)).toEqual(
    new Map(names.map((name) => [name, Buffer.from(`edited ${name}`)])),
  );
});
