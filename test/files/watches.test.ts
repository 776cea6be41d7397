// macOS and Windows cannot be run here, so `fs.watch` is replaced by one that behaves as libuv does on them.
import { EventEmitter } from 'node:events';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Scanner } from '../../src/files/disk/scanner.js';
import { nodeDisk, toLocation } from '../../src/node/folders/node-disk.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { scratch } from '../support/cli.js';

/** Runs a step with Windows' way of writing paths. */
function onWindows(step) {
  const { sep, isAbsolute } = path;
  Object.assign(path, { sep: '\\', isAbsolute: path.win32.isAbsolute });
  syncBuiltinESMExports();
  try {
    return step();
  } finally {
    Object.assign(path, { sep, isAbsolute });
    syncBuiltinESMExports();
  }
}

/** A scanner of a real folder with three levels. `failure` is an error that every watch gets as an event. */
async function scanned({ watchesTrees = true, failure = undefined } = {}) {
  const root = scratch();
  fs.mkdirSync(`${root}/a/b`, { recursive: true });
  const clock = new SimulatedClock(0);
  const watches = new Set();
  const mock = vi.spyOn(fs, 'watch').mockImplementation((folder, { recursive }, listener) => {
    const watch = Object.assign(new EventEmitter(), {
      folder,
      recursive,
      close: () => watches.delete(watch),
    });
    watches.add(watch.on('change', listener));
    if (failure) clock.after(1, () => watch.close() && watch.emit('error', failure));
    return watch;
  });
  syncBuiltinESMExports();
  onTestFinished(() => {
    mock.mockRestore();
    syncBuiltinESMExports();
  });
  const known = new Set();
  const listed = [];
  const listener = {
    locateRoot: () => root,
    confirmsLoss: () => true,
    isKnown: (each) => known.has(each),
    knownIn: (folder) => [...known].filter((each) => path.dirname(each) === folder),
    pathsOf: (folder, names) => new Map(names.map((name) => [`${folder}/${name}`, name])),
    found: (each, location, { kind }) => (known.add(each) && kind === 'folder' ? location : undefined),
    listed: (folder) => listed.push(folder) > 0,
    failed: (_, error) => expect.soft(error).toBeUndefined(),
    gone: (each) => known.delete(each),
    opened() {},
    blinded: vi.fn(),
    scanned() {},
  };
  const scanner = new Scanner('w', { ...nodeDisk, watchesTrees, pause() {} }, clock, listener);
  await scanner.look(['w']);
  listed.length = 0;
  const tell = (name) => {
    for (const watch of [...watches]) onWindows(() => watch.emit('change', 'rename', name));
  };
  const wait = (seconds) => clock.runUntil(clock.now() + seconds * 1000);
  return { root, watches, known, listed, listener, tell, wait };
}

test('one watch hears of a change at any depth, and only that folder is looked at', async () => {
  const { root, watches, known, listed, tell, wait } = await scanned();
  fs.mkdirSync(`${root}/a/b/c`);
  fs.writeFileSync(`${root}/a/b/c/new.txt`, '');
  for (const name of ['a\\b\\c', 'a\\b\\c\\new.txt']) tell(name);
  await wait(1);
  expect([known.has('w/a/b/c/new.txt'), listed.splice(0)]).toEqual([true, ['w/a/b', 'w/a/b/c']]);

  // Windows names a folder whenever something in it changes.
  fs.rmSync(`${root}/a/b/c/new.txt`);
  for (const name of ['a\\b\\c\\new.txt', 'a']) tell(name);
  await wait(2);
  expect([known.has('w/a/b/c/new.txt'), listed.includes('w/a/b')]).toEqual([false, false]);

  // Its buffer has overflowed.
  fs.writeFileSync(`${root}/a/b/lost.txt`, '');
  tell(null);
  await wait(1);
  expect(known).toContain('w/a/b/lost.txt');
  expect([...watches]).toMatchObject([{ folder: root, recursive: true }]);
});

test.each([true, false])(
  'watches that fail by an event leave one scan every half minute (trees: %s)',
  async (watchesTrees) => {
    const { root, known, listed, listener, wait } = await scanned({
      watchesTrees,
      failure: { code: 'EMFILE' },
    });
    fs.writeFileSync(`${root}/a/b/new.txt`, '');
    await wait(70);
    expect(listed.filter((folder) => folder === 'w')).toHaveLength(2);
    expect(known).toContain('w/a/b/new.txt');
    expect(listener.blinded).toHaveBeenCalledOnce();
  },
);

test('a watch that Windows floods with the name of its deleted folder is closed, and later begun anew', async () => {
  const { watches, tell, wait } = await scanned();
  tell('\\\\?\\C:\\Users\\me\\w');
  expect(watches.size).toBe(0);
  await wait(35);
  expect(watches.size).toBe(1);
});

test('names can be joined to the root of a drive or a share', () => {
  expect(onWindows(() => ['E:\\', '\\\\nas\\docs\\', 'E:\\a'].map(toLocation))).toEqual([
    'E:',
    '//nas/docs',
    'E:/a',
  ]);
});
