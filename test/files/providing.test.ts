import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { nodeDisk } from '../../src/node/folders/node-disk.js';
import { mediaIn } from '../../src/provider/media-quads.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';
import { collect, digest, folderOf, MiB, node, noise, pair } from './support.js';

const TURTLE = '<urn:a:b> <urn:a:c> "d" .\n';

function spyOnDisk<Name extends 'read' | 'mayRead'>(name: Name) {
  const spy = vi.spyOn(nodeDisk, name);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

describe('a provided folder', () => {
  it('serves files of every type, as files only', async () => {
    const files = {
      'a.docx': 'word',
      'b/IMG.HEIC': noise('heic', MiB),
      'b/c/empty.txt': '',
      'data.ttl': TURTLE,
    };
    const { home, laptop } = await pair(folderOf('site', files));
    expect(await laptop.paths()).toEqual(Object.keys(files).map((path) => `site/${path}`));
    for (const [path, bytes] of Object.entries(files))
      expect(digest(await laptop.read(`site/${path}`))).toBe(digest(Buffer.from(bytes)));
    await expect(laptop.agent.query({ subject: 'urn:a:b' })).rejects.toThrow();
    expect((await home.status()).provides).toMatchObject([{ path: 'site', kind: 'folder', fileCount: 4 }]);
    expect(await home.files.open('site/a.docx')).toMatchObject({ source: 'local', whole: true });
  });

  it("leaves out hidden files, pipes, links that lead out, and the node's own files", async () => {
    const folder = folderOf('site', {
      'a.txt': 'a',
      '.env': 'x',
      '.git/config': 'x',
      'sub/b.txt': 'b',
      'me.ttl': '',
    });
    const outside = folderOf('outside', { 'secret.txt': 'x' });
    writeFileSync(join(folder, 'me.ttl'), '@prefix dp: <urn:daypack:> .\ndp:me a dp:Profile .\n');
    symlinkSync(outside, join(folder, 'out'));
    symlinkSync(join(outside, 'secret.txt'), join(folder, 'secret.txt'));
    symlinkSync('.env', join(folder, 'env.txt'));
    symlinkSync('nowhere', join(folder, 'dangling'));
    symlinkSync('..', join(folder, 'sub/up'));
    symlinkSync('a.txt', join(folder, 'alias.txt'));
    symlinkSync('data/identity.key', join(folder, 'key.txt'));
    execFileSync('mkfifo', [join(folder, 'pipe')]);
    const home = await node({ provide: folder, data: join(folder, 'data'), profile: join(folder, 'me.ttl') });
    writeFileSync(join(folder, 'z.txt'), 'z');
    await eventually(async () =>
      expect(await home.paths()).toEqual(['site/a.txt', 'site/alias.txt', 'site/sub/b.txt', 'site/z.txt']),
    );
    await expect(home.files.open('site/out/secret.txt')).rejects.toMatchObject({ code: 'ABSENT' });
  });

  it('gives nothing away when a folder is swapped for a link after it was hashed', async () => {
    const folder = folderOf('site', { 'sub/a.txt': 'plain' });
    const { laptop } = await pair(folder, { cacheBytes: 1 });
    const opened = await laptop.files.open('site/sub/a.txt');
    rmSync(join(folder, 'sub'), { recursive: true });
    symlinkSync(folderOf('outside', { 'a.txt': 'SECRT' }), join(folder, 'sub'));
    await expect(collect(opened.read())).rejects.toThrow();
    await expect(laptop.read('site/sub/a.txt')).rejects.toThrow(/leads out/);
    expect(await laptop.paths()).toEqual([]);
  });

  it('reads NFC and NFD as one name, keeps names that differ in case, and reports those it cannot serve', async () => {
    const folder = folderOf('site', {
      'cafe\u0301.txt': 'nfd',
      'A.txt': 'A',
      'a.txt': 'a',
      'x\\y': '',
      '50% #1?.txt': 'odd',
    });
    writeFileSync(Buffer.concat([Buffer.from(`${folder}/`), Buffer.of(0xe9)]), 'latin');
    const { home, laptop } = await pair(folder);
    for (const [path, text] of [
      ['caf\u00e9.txt', 'nfd'],
      ['cafe\u0301.txt', 'nfd'],
      ['A.txt', 'A'],
      ['a.txt', 'a'],
      ['50% #1?.txt', 'odd'],
    ])
      expect(String(await laptop.read(`site/${path}`))).toBe(text);
    writeFileSync(join(folder, 'caf\u00e9.txt'), 'nfc');
    await eventually(() => expect(home.reported).toHaveLength(3));
    expect(home.reported.join()).toMatch(/backslash.*not UTF-8.*accent/);
    expect((await laptop.files.download('site')).skipped).toHaveLength(3);
  });

  it('follows files and folders that come, change and go', async () => {
    const folder = folderOf('site', { 'a.txt': 'one', 'old/b.txt': 'b' });
    const { laptop } = await pair(folder);
    expect(String(await laptop.read('site/a.txt'))).toBe('one');
    const { mtime } = statSync(join(folder, 'a.txt'));
    writeFileSync(join(folder, 'a.txt'), 'two');
    utimesSync(join(folder, 'a.txt'), mtime, mtime);
    renameSync(join(folder, 'old'), join(folder, 'new'));
    mkdirSync(join(folder, 'new/deep'));
    writeFileSync(join(folder, 'new/deep/c.txt'), 'c');
    await eventually(async () =>
      expect(await laptop.paths()).toEqual(['site/a.txt', 'site/new/b.txt', 'site/new/deep/c.txt']),
    );
    expect(String(await laptop.read('site/a.txt'))).toBe('two');
  });

  it('does not pass for empty while it is gone, and is served again when it is back', async () => {
    const folder = folderOf('site', { 'a.txt': 'one' });
    const { home, laptop } = await pair(folder);
    await laptop.files.download('site');
    rmSync(folder, { recursive: true });
    await eventually(async () => expect(await home.paths()).toEqual([]));
    expect(await laptop.files.download('site')).toMatchObject({ fileCount: 1, source: 'cache' });
    mkdirSync(folder);
    writeFileSync(join(folder, 'b.txt'), 'b');
    expect(String(await laptop.read('site/b.txt'))).toBe('b');
  });

  it('hashes a file again that changes while it is read', async () => {
    const folder = folderOf('site', { 'a.bin': noise('one', 6 * MiB) });
    const { laptop } = await pair(folder);
    const { read } = nodeDisk;
    spyOnDisk('read').mockImplementationOnce(async (...args) => {
      const count = await read(...args);
      writeFileSync(join(folder, 'a.bin'), noise('two', 5 * MiB));
      return count;
    });
    expect(digest(await laptop.read('site/a.bin'))).toBe(digest(noise('two', 5 * MiB)));
  });

  // The tests may run as root, who can read anything, so the refusal is put in by hand.
  it('reports a file that it may not read, and serves the rest', async () => {
    spyOnDisk('mayRead').mockImplementation((location) => !location.endsWith('locked.txt'));
    const { home, laptop } = await pair(folderOf('site', { 'a.txt': 'a', 'locked.txt': 'b' }));
    expect(await laptop.files.download('site')).toMatchObject({ sizeBytes: 1, skipped: ['site/locked.txt'] });
    await expect(laptop.read('site/locked.txt')).rejects.toMatchObject({ code: 'UNREADABLE' });
    expect(laptop.files.survey('site')).toMatchObject({
      held: 'partial',
      problem: expect.stringMatching(/permissions/),
    });
    expect(home.reported).toEqual([expect.stringMatching(/locked.txt.*permissions/)]);
  });

  it('is listed before any of its content is read', async () => {
    const read = spyOnDisk('read');
    const { laptop } = await pair(folderOf('site', { 'a.bin': noise('a', MiB), 'b/c.txt': 'c' }));
    expect(await laptop.paths()).toEqual(['site/a.bin', 'site/b/c.txt']);
    expect(read).not.toHaveBeenCalled();
    await laptop.files.download('site/b');
    expect(new Set(read.mock.calls.map(([location]) => basename(location)))).toEqual(new Set(['c.txt']));
  });

  it('hashes nothing again after a restart', async () => {
    const options = { provide: folderOf('site', { 'a.bin': noise('a', MiB) }), data: scratch() };
    const first = await node(options);
    const { version } = await first.files.locate('site/a.bin');
    await first.stop();
    const read = spyOnDisk('read');
    expect(await (await node(options)).files.locate('site/a.bin')).toMatchObject({ version });
    expect(read).not.toHaveBeenCalled();
  });
});

describe('files that are named by themselves', () => {
  it('are read as data too if they are data, whatever their names', async () => {
    const folder = folderOf('x', {
      'a.ttl': TURTLE,
      'b.txt': TURTLE.replace('a:b', 'a:e'),
      'c.txt': '# Notes\nplain',
      'd.html': '<p>',
    });
    const { laptop } = await pair(['a.ttl', 'b.txt', 'c.txt', 'd.html'].map((name) => join(folder, name)));
    expect(await laptop.paths()).toEqual(['a.ttl', 'b.txt', 'c.txt', 'd.html']);
    expect((await laptop.agent.query({ predicate: 'urn:a:c' })).quads).toHaveLength(2);
  });

  it('do not collide, and media among them still answer as triples', async () => {
    const talks = ['a', 'b'].map((name) => join(folderOf(name, { 'talk.mp4': name }), 'talk.mp4'));
    const { home, laptop } = await pair(talks);
    expect(await laptop.paths()).toEqual(['talk (b).mp4', 'talk.mp4']);
    expect(home.reported).toEqual([expect.stringMatching(/under the name "talk \(b\).mp4"/)]);
    const { quads } = await laptop.agent.query({ subject: 'dp:media/talk.mp4' });
    expect(mediaIn(quads).map((bytes) => Buffer.from(bytes).toString())).toEqual(['a']);
    const size = await home.agent.query({ subject: 'dp:media/talk.mp4', predicate: 'schema:contentSize' });
    expect(size.quads[0]?.[2]).toMatch(/^"1"/);
  });

  it('are served when another is broken or missing, which is reported', async () => {
    const folder = folderOf('x', { 'good.txt': 'a', 'broken.ttl': '<a> <b' });
    const home = await node({
      provide: ['good.txt', 'broken.ttl', 'gone.pdf'].map((name) => join(folder, name)),
    });
    expect(await home.paths()).toEqual(['broken.ttl', 'good.txt']);
    expect(home.reported.join()).toMatch(/broken.ttl:1.*gone.pdf: there is no such file/);
    await expect(node({ provide: join(folder, 'broken.ttl') })).rejects.toThrow(/broken.ttl:1/);
  });
});
