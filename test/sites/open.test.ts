import { existsSync, readdirSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { agentProcess, eventually } from '../support/agent-process.js';
import { describeInBrowser } from '../support/browser.js';
import { daypack, scratch } from '../support/cli.js';
import { filesIn, replies, webServer } from './web-server.js';

const FLASK_DOCS = '/usr/share/doc/python-flask-doc/html';
/** The pages that no link from the front page leads to. */
const UNLINKED = ['404.html', 'search.html', 'patterns/jquery.html'];
/** All the pages are packed, and every eighth is browsed. Set it to 1 to browse them all. */
const PAGE_STEP = Number(process.env.PAGE_STEP ?? 8);
const PIXEL = Buffer.from('R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7', 'base64');

/** A laptop that has packed each [address, depth] through a paired gateway, which has then stopped. */
async function packed(pages, sites) {
  const profile = join(scratch(), 'me.ttl');
  const [start, end] = [1, 2].map((hours) => new Date(Date.now() + hours * 3_600_000).toISOString());
  for (const [url, depth] of pages) {
    const slot = ['--activity', 'read', '--start', start, '--end', end];
    await daypack(['profile', 'add', profile, ...slot, '--page', url, '--depth', String(depth)]);
  }
  const gatewayFlags = ['--data', scratch(), ...sites.flatMap(({ origin }) => ['--gateway', origin])];
  const laptopFlags = ['--data', scratch(), '--profile', profile];
  const [gateway, laptop] = await Promise.all([agentProcess(...gatewayFlags), agentProcess(...laptopFlags)]);
  await laptop.run('pair', JSON.parse((await gateway.run('pair', '--json')).stdout).invite);
  await laptop.run('pack');
  await gateway.stop();
  const linkTo = async (url) => (await laptop.get(`/v1/pages/link?${new URLSearchParams({ url })}`)).url;
  return { laptop, laptopFlags, gatewayFlags, linkTo };
}

/** Asks for a `.localhost` address as a client that is no browser. */
function ask(link, headers = {}) {
  const { host, port, pathname, search } = new URL(link);
  return new Promise((resolve, reject) => {
    get(
      { host: '127.0.0.1', port, path: pathname + search, headers: { host, ...headers } },
      async (response) =>
        resolve({ status: response.statusCode, body: Buffer.concat(await response.toArray()).toString() }),
    ).on('error', reject);
  });
}

describeInBrowser('packed pages on a node', (open) => {
  /** A tab that may go to any origin, and notes each request that fails. */
  async function newTab() {
    const tab = await (await open('about:blank')).context().browser().newPage();
    onTestFinished(() => tab.close());
    const failures = [];
    tab.on('requestfailed', (request) => failures.push(new URL(request.url()).pathname));
    tab.on(
      'response',
      (response) => response.status() >= 400 && failures.push(new URL(response.url()).pathname),
    );
    return { tab, failures };
  }

  it.skipIf(!existsSync(FLASK_DOCS))(
    "shows Debian's python-flask-doc as the live site does, with the site and the gateway stopped",
    async () => {
      const site = await webServer(filesIn(FLASK_DOCS));
      const all = readdirSync(FLASK_DOCS, { recursive: true })
        .filter((file) => file.endsWith('.html'))
        .sort();
      const { tab, failures } = await newTab();
      const browse = async (root) => {
        const seen = [];
        for (const file of all.filter((_, index) => index % PAGE_STEP === 0)) {
          const status = (await tab.goto(root + file)).status();
          // The age badge is the one thing that a copy shows and the live page does not.
          await tab.evaluate("document.querySelector('daypack-age')?.remove()");
          const shot = await tab.screenshot({ animations: 'disabled' });
          seen.push({
            file,
            status,
            title: await tab.title(),
            failed: [...new Set(failures.splice(0))],
            shot,
          });
        }
        return seen;
      };
      const live = await browse(`${site.origin}/`);
      const home = `${site.origin}/index.html`;
      const { linkTo } = await packed(
        [[home, 5], ...UNLINKED.map((file) => [`${site.origin}/${file}`, 0])],
        [site],
      );
      site.stop();
      const copies = await browse((await linkTo(home)).replace('index.html', ''));
      expect(all).toHaveLength(77);
      for (const [index, { shot, failed, ...copy }] of copies.entries()) {
        expect.soft(live[index]).toMatchObject(copy);
        expect.soft(live[index].failed, copy.file).toEqual(expect.arrayContaining(failed));
        expect.soft(shot.equals(live[index].shot), `the screenshot of ${copy.file}`).toBe(true);
      }
    },
    600_000,
  );

  it('runs a page with its files from other hosts, keeps it from the API and other sites, and remembers a miss', async () => {
    const cdn = await webServer(
      replies(() => ({
        '/s/a.css': 'h1 { color: rgb(1, 2, 3); background: url(/dot.gif) }',
        '/dot.gif': { body: PIXEL },
        '/m.js': 'import "/n.js";',
        '/n.js': 'window.ran = true;',
        '/frame.html': '<p>Framed</p>',
        '/own.html': '<h1>Another site</h1><img src="secret.gif">',
        '/secret.gif': { body: PIXEL },
      })),
    );
    const site = await webServer(
      replies(() => ({
        '/old': { status: 301, headers: { location: '/a.html?x=1' } },
        '/a.html?x=1': {
          headers: { 'content-type': 'text/html; charset=windows-1252' },
          body: Buffer.from(
            `<link rel=stylesheet href="${cdn.origin}/s/a.css" crossorigin><script type=module src="${cdn.origin}/m.js"></script>
            <h1>Caf\xe9</h1><iframe src="${cdn.origin}/frame.html"></iframe><audio src="clip.mp3" preload=none></audio>
            <a href="${site.origin}/later.html">later</a> <a href="${cdn.origin}/own.html">other</a>`,
            'latin1',
          ),
        },
        '/clip.mp3': '0123456789',
        '/later.html': '<h1>Later</h1>',
      })),
    );
    const { laptop, laptopFlags, gatewayFlags, linkTo } = await packed(
      [`${site.origin}/old`, `${cdn.origin}/own.html`].map((url) => [url, 0]),
      [site, cdn],
    );
    const { tab, failures } = await newTab();
    await tab.goto(JSON.parse((await laptop.run('open', `${site.origin}/old`, '--json')).stdout).url);
    const here = new URL(tab.url());
    expect(here.hostname).toMatch(/\.localhost$/);
    expect(
      await tab.locator('h1').evaluate((h1) => [h1.textContent, getComputedStyle(h1).color, window.ran]),
    ).toEqual(['Café', 'rgb(1, 2, 3)', true]);
    expect(await tab.frameLocator('iframe').locator('p').textContent()).toBe('Framed');
    expect(await tab.locator('daypack-age summary').textContent()).toMatch(
      /^Packed (just now|\d+ minutes? ago)/,
    );
    expect(failures.filter((path) => path !== '/favicon.ico')).toEqual([]);

    const otherSite = await linkTo(`${cdn.origin}/own.html`);
    const foreign = (path) => `/.daypack/at/${cdn.origin.replace('://', '/')}${path}`;
    const targets = [
      `${laptop.url}/v1/status`,
      otherSite,
      foreign('/own.html'),
      foreign('/dot.gif'),
      `${cdn.origin}/dot.gif`,
    ];
    const reach = await tab.evaluate(async (urls) => {
      const reads = await Promise.all(
        urls.map((url) =>
          fetch(url).then(
            ({ ok }) => ok,
            () => false,
          ),
        ),
      );
      const registered = await navigator.serviceWorker.register('/a.html?x=1').then(
        () => true,
        () => false,
      );
      return [...reads, registered, document.querySelector('iframe').contentDocument !== null];
    }, targets);
    expect(reach).not.toContain(true);
    expect(await ask(`${here.origin}/clip.mp3`, { range: 'bytes=2-4' })).toEqual({
      status: 206,
      body: '234',
    });
    expect((await ask(`http://127-0-0-1-${'0'.repeat(24)}.localhost:${here.port}/a.html?x=1`)).status).toBe(
      404,
    );

    await tab.getByText('other').click();
    await tab.waitForURL(otherSite);
    await tab.goBack();
    await tab.getByText('later').click();
    await tab.getByText('will fetch it when a gateway').waitFor();

    // Both come back, and the laptop's bookmark still leads to the site.
    await laptop.stop();
    const [gateway, restarted] = await Promise.all([
      agentProcess(...gatewayFlags),
      agentProcess(...laptopFlags),
    ]);
    await restarted.run('pair', JSON.parse((await gateway.run('pair', '--json')).stdout).invite);
    const later = `http://${here.hostname}:${new URL(restarted.url).port}/later.html`;
    const asFrame = { 'sec-fetch-dest': 'iframe' };
    await eventually(async () => expect((await ask(later, asFrame)).body).toContain('<h1>Later</h1>'));
  });
});
