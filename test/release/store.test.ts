import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, test } from 'vitest';
import { eventually } from '../support/agent-process.js';
import { describeInBrowser } from '../support/browser.js';
import { scratch } from '../support/cli.js';
import { releaseDir, SECOND_RELEASE } from '../support/release.js';
import { bytesOf, heldPaths, textOf, visitNeeding, writeTree } from '../support/trees.js';
import { current, LOGO, manualSite, released, start } from './support.js';

const MiB = 2 ** 20;
const ROUTE = { subject: 'ex:traffic/route1' };
const HELD = {
  'loose/one.txt': Buffer.from('held by itself'),
  'site/Pläne/film.mp4': randomBytes(MiB),
  'site/empty.txt': Buffer.alloc(0),
  'site/notes.txt': Buffer.from('north gate'),
  'site/same as notes.txt': Buffer.from('north gate'),
};
const LARGE = randomBytes(32 * MiB);

/** Gives how much had come when it was called off. */
async function beginDownload(agent, path) {
  const stopping = new AbortController();
  const onProgress = ({ phase, doneBytes }) =>
    phase === 'fetching' && doneBytes > 4 * MiB && stopping.abort();
  await expect(agent.files.download(path, { signal: stopping.signal, onProgress })).rejects.toThrow();
  return (await agent.files.inspect(path)).heldBytes;
}

test("the second release's stores open whole and offline, and their devices carry on together", async () => {
  const site = await manualSite();
  const root = writeTree(scratch(), { ...HELD, 'loose/missed.txt': 'later', 'loose/large.bin': LARGE });
  const homeOptions = {
    data: scratch(),
    provide: [join(root, 'site'), join(root, 'loose'), 'examples/traffic.ttl'],
    gateway: site.origin,
  };
  const laptopOptions = {
    data: scratch(),
    profile: { text: visitNeeding(`dp:file "site" ; dp:page <${site.url}>`) },
    hints: false,
  };

  const [oldHome, oldLaptop] = [await start(released, homeOptions), await start(released, laptopOptions)];
  await oldLaptop.pair(oldHome.invite().invite);
  await eventually(async () => expect(await oldLaptop.pack()).toMatchObject({ ready: true }));
  const { quads } = await oldLaptop.query(ROUTE);
  await oldLaptop.files.download('loose/one.txt');
  const begunBytes = await beginDownload(oldLaptop, 'loose/large.bin');
  await oldHome.stop();
  site.stop();
  await expect(oldLaptop.files.download('loose/missed.txt')).rejects.toThrow();
  const [misses, pages] = [oldLaptop.misses(), await oldLaptop.pages.list()];
  const folder = await oldLaptop.files.inspect('site');
  await oldLaptop.stop();

  // The second start reads what the first has migrated.
  let laptop;
  for (let starts = 0; starts < 2; starts++) {
    await laptop?.stop();
    laptop = await start(current, laptopOptions);
    expect(laptop.peerId).toBe(oldLaptop.peerId);
    expect(await laptop.pack({ check: true })).toMatchObject({ ready: true });
    expect(await laptop.query(ROUTE)).toMatchObject({ source: 'cache', quads });
    expect(await heldPaths(laptop)).toEqual(Object.keys(HELD));
    for (const [path, bytes] of Object.entries(HELD))
      expect((await bytesOf(laptop.files.open(path))).equals(bytes), path).toBe(true);
    expect(await laptop.files.inspect('site', { verify: true })).toMatchObject({
      kind: 'folder',
      whole: true,
      fileCount: folder.fileCount,
      sizeBytes: folder.sizeBytes,
      origin: oldHome.peerId,
    });
    expect(await laptop.files.inspect('loose/large.bin')).toMatchObject({
      whole: false,
      heldBytes: begunBytes,
    });
    expect(await laptop.pages.list()).toMatchObject(pages.map(({ url, fetchedAt }) => ({ url, fetchedAt })));
    expect(await textOf(laptop.pages.open(site.url))).toBe(site.text);
    expect(await textOf(laptop.pages.lookup(`${site.url}logo.svg`))).toBe(LOGO);
    expect(laptop.misses().map(({ query }) => query)).toEqual(misses.map(({ query }) => query));
    expect((await laptop.status()).paired).toMatchObject([{ peerId: oldHome.peerId, connected: false }]);
    expect(laptop.problems).toEqual([]);
  }
  expect(misses).not.toEqual([]);

  const home = await start(current, homeOptions);
  expect(home.peerId).toBe(oldHome.peerId);
  await eventually(async () => expect(await heldPaths(laptop)).toContain('loose/missed.txt'));
  expect((await bytesOf(laptop.files.open('loose/large.bin'))).equals(LARGE)).toBe(true);
  expect(await laptop.files.download('site')).toMatchObject({ whole: true, outdated: false });
  // Neither the held files nor the begun part came again, so the home's hashes still name the same blocks.
  expect((await laptop.status()).blocks.receivedBytes).toBeLessThan(LARGE.length - begunBytes + MiB / 2);
  expect(home.problems).toEqual([]);
});

describeInBrowser("the second release's browser database", (open) => {
  it('opens whole and offline, and is still paired', async () => {
    const { url } = await manualSite();
    const homeOptions = {
      data: scratch(),
      provide: [join(writeTree(scratch(), HELD), 'site'), 'examples/traffic.ttl'],
      listen: '/ip4/127.0.0.1/tcp/0/ws',
    };
    const options = { data: 'day', profile: { text: visitNeeding('dp:file "site"') } };
    const page = await open(url);
    const startFrom = async (folder) => {
      await page.reload();
      const code = readFileSync(join(folder, 'dist/browser/daypack.js'), 'utf8');
      // This runs in the page, and is text because vitest would rewrite an `import()` in a function.
      return page.evaluate(`(async () => {
        const module = new Blob([${JSON.stringify(code)}], { type: 'text/javascript' });
        const { createAgent } = await import(URL.createObjectURL(module));
        globalThis.agent = await createAgent(${JSON.stringify(options)});
        return agent.peerId;
      })()`);
    };
    const oldHome = await start(released, homeOptions);
    const peerId = await startFrom(releaseDir(SECOND_RELEASE));
    await page.evaluate((invite) => agent.pair(invite), oldHome.invite().invite);
    await eventually(async () => expect(await page.evaluate('agent.pack()')).toMatchObject({ ready: true }));
    await page.evaluate((query) => agent.query(query), ROUTE);
    await page.evaluate('agent.stop()');
    await oldHome.stop();

    expect(await startFrom('.')).toBe(peerId);
    expect(await page.evaluate('agent.pack({ check: true })')).toMatchObject({ ready: true });
    expect(await page.evaluate((query) => agent.query(query), ROUTE)).toMatchObject({ source: 'cache' });
    const part = await page.evaluate(async () => {
      const film = await agent.files.open('site/Pläne/film.mp4');
      const bytes = [];
      for await (const chunk of film.read({ start: 700_000, end: 700_100 })) bytes.push(...chunk);
      return bytes;
    });
    expect(part).toEqual([...HELD['site/Pläne/film.mp4'].subarray(700_000, 700_100)]);
    expect(await page.evaluate('agent.status()')).toMatchObject({ paired: [{ peerId: oldHome.peerId }] });
  });
});
