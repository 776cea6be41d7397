import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';
import { digest, folderOf, MiB, node, noise, pair, serve, swarmKey } from './support.js';

it('ls, get, open and the route work with no peer in reach, and mark an old copy', async () => {
  const film = noise('film', MiB);
  const files = {
    'film.mp4': film,
    'week 1/caf\u00e9.txt': 'notes',
    'page.html': '<script>alert(1)</script>',
  };
  const key = swarmKey();
  const home = await node({ provide: folderOf('course', files), swarmKey: key, ttlMs: 1000 });
  const laptop = await node({ swarmKey: key });
  await laptop.connect(home);
  const { run, get, url } = await serve(laptop);
  expect((await get('course/nothing')).status).toBe(404);
  await eventually(() => laptop.files.download('course'));
  await home.stop();
  await eventually(async () =>
    expect((await get('course/page.html')).headers.get('daypack-stale')).toBe('true'),
  );

  const out = join(scratch(), 'out');
  const [listed, saved, printed, opened, missing] = await Promise.all([
    run('ls', 'course', '--json'),
    run('get', 'course', '--out', out, '--json'),
    run('get', 'course/week 1/cafe\u0301.txt', '--out', '-'),
    run('open', 'course/week 1/caf\u00e9.txt', '--json'),
    run('get', 'other/x', '--out', join(out, 'x')),
  ]);
  expect(JSON.parse(listed.stdout).files[0]).toMatchObject({
    path: 'course/film.mp4',
    sizeBytes: MiB,
    held: true,
  });
  expect(JSON.parse(saved.stdout)).toMatchObject({ source: 'cache', stale: true, sizeBytes: MiB + 30 });
  expect(readdirSync(out)).toEqual(['film.mp4', 'page.html', 'week 1']);
  expect(digest(readFileSync(join(out, 'film.mp4')))).toBe(digest(film));
  expect(printed).toMatchObject({
    stdout: 'notes',
    stderr: expect.stringMatching(/STALE: this copy is from \d+ \w+ 20/),
  });
  expect(JSON.parse(opened.stdout).url).toBe(`${url}/v1/files/course/week%201/caf%C3%A9.txt`);
  expect(missing).toMatchObject({ code: 1, stderr: expect.stringMatching(/nobody in reach provides it/) });

  const part = await get('course/film.mp4', { range: 'bytes=500000-500099' });
  expect([part.status, part.headers.get('content-range')]).toEqual([206, `bytes 500000-500099/${MiB}`]);
  expect(Buffer.from(await part.arrayBuffer())).toEqual(film.subarray(500_000, 500_100));
  expect((await get('course/film.mp4', { 'if-none-match': part.headers.get('etag') })).status).toBe(304);
  expect((await get('course/page.html')).headers.get('content-security-policy')).toMatch(
    /sandbox allow-downloads$/,
  );
  expect(await (await get('course')).text()).toMatch(/old copy.*href="\/v1\/files\/course\/film.mp4"/s);
});

it('get replaces nothing without --force, and saves what is too large to keep', async () => {
  const { laptop } = await pair(folderOf('site', { 'a.bin': noise('a', 2 * MiB), 'b.txt': 'new' }), {
    cacheBytes: MiB,
  });
  const { run } = await serve(laptop);
  const out = folderOf('out', { 'b.txt': 'mine' });
  const refusals = await Promise.all([
    run('get', 'site', '--out', out),
    run('get', 'site/b.txt', '--out', join(out, 'b.txt')),
  ]);
  for (const refusal of refusals)
    expect(refusal).toMatchObject({ code: 2, stderr: expect.stringMatching(/--force/) });
  expect([readdirSync(out), readFileSync(join(out, 'b.txt'), 'utf8')]).toEqual([['b.txt'], 'mine']);
  expect(await run('get', 'site', '--out', out, '--force')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/not kept.*--cache-size/),
  });
  expect(digest(readFileSync(join(out, 'a.bin')))).toBe(digest(noise('a', 2 * MiB)));
  expect(readFileSync(join(out, 'b.txt'), 'utf8')).toBe('new');
});
