import { existsSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { build } from 'vite';
import { expect, it, onTestFinished } from 'vitest';
import { sendToSite } from '../../src/server/sites/site-host.js';
import { eventually } from '../support/agent-process.js';
import { describeInBrowser } from '../support/browser.js';
import { scratch } from '../support/cli.js';
import { gatewayAndLaptop } from './nodes.js';
import { filesIn, replies, webServer } from './web-server.js';

const FLASK_DOCS = '/usr/share/doc/python-flask-doc/html';
const PIXEL = Buffer.from('R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7', 'base64');
const TEXT = `<p>${'Words to read. '.repeat(20)}</p>`;
const GREETING = 'Привет! Насос обслуживают каждую весну, и тогда же меняют его уплотнения. ';

/** An app with a lazy chunk, which has a style sheet, an image and a worker of its own. */
async function viteApp() {
  const root = scratch();
  const sources = {
    'index.html': '<!doctype html><body><script type="module" src="/main.js"></script>',
    'main.js': 'import("./view.js").then(({ show }) => show());',
    'view.js': `import './view.css'; import dot from './dot.gif';
      export function show() {
        new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }).onmessage = ({ data }) => {
          document.body.innerHTML = '<img src="' + dot + '"><h1>' + data + '</h1>';
        };
      }`,
    'view.css': 'h1 { text-transform: uppercase }',
    'worker.js': 'postMessage("Departures");',
    'dot.gif': PIXEL,
  };
  for (const [name, source] of Object.entries(sources)) writeFileSync(join(root, name), source);
  await build({ root, configFile: false, logLevel: 'silent', build: { assetsInlineLimit: 0 } });
  return join(root, 'dist');
}

function inCyrillic(html) {
  const codes = [...html].map((letter) =>
    letter < 'А' ? letter.charCodeAt(0) : letter.charCodeAt(0) - 0x350,
  );
  return { body: Buffer.from(codes) };
}

/** What a reader sees in every frame of a tab. */
function shownIn(tab) {
  const shown = () => ({
    // biome-ignore lint/performance/useDomNodeTextContent: only the text that is rendered counts.
    text: document.body.innerText.trim(),
    fragment: location.hash,
    images: [...document.images].map(({ naturalWidth }) => naturalWidth),
    font: getComputedStyle(document.body).font,
  });
  return Promise.all(tab.frames().map((frame) => frame.evaluate(shown)));
}

/** A laptop that has packed each address through a paired gateway, which has then stopped. */
async function packed(urls, sites) {
  const nodes = await gatewayAndLaptop(sites);
  for (const url of urls) expect.soft((await nodes.laptop.agent.pages.download(url)).gaps, url).toEqual([]);
  await nodes.gateway.stop();
  return nodes;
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

it('tells Safari, and no other browser, that it may not find a packed site', async () => {
  const link = 'http://a.localhost:1/';
  const webKit = 'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko)';
  expect(sendToSite(link, `${webKit} Chrome/140.0.0.0 Safari/537.36`).headers.get('location')).toBe(link);
  const notice = await sendToSite(link, `${webKit} Version/17.6 Safari/605.1.15`).text();
  expect(notice).toMatch(/older versions of Safari.*href="http:\/\/a.localhost:1\/"/);
});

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

  it('shows the same text and images with the sites and the gateway stopped as it did online', async () => {
    const crossOrigin = { 'access-control-allow-origin': '*' };
    const cdn = await webServer(
      replies(() => ({
        '/lib/table.js': { headers: crossOrigin, body: 'export { text } from "/text.js";' },
        '/post.js': 'postMessage("Departures");',
        '/text.js': { headers: crossOrigin, body: 'export const text = "Departures";' },
      })),
    );
    const site = await webServer(
      replies(() => ({
        '/manual.html': `<h1>Pump manual</h1>${TEXT}`,
        '/dot.gif': { body: PIXEL },
        '/%D0%AF.gif?%DF': { body: PIXEL },
        '/import-map.html': `<script type=importmap>{"imports": {"lib/": "${cdn.origin}/lib/"}}</script>
          <body><script type=module>import { text } from "lib/table.js"; document.body.append(text)</script>`,
        '/import.html': `<body><script>import("${cdn.origin}/text.js").then(({ text }) => document.body.append(text))</script>`,
        '/worker.html':
          '<body><script>new Worker("/w.js").onmessage = ({ data }) => document.body.append(data)</script>',
        '/w.js': `importScripts("${cdn.origin}/post.js")`,
        '/refresh.html': { headers: { refresh: `0; url=${site.origin}/manual.html#seals` } },
        '/script-redirect.html': `<script>location.replace("${site.origin}/manual.html")</script>`,
        '/moved.html': { status: 301, headers: { location: '/manual.html#seals' } },
        '/lazy.html': `${TEXT}<img data-original=dot.gif><img data-lazy-src=dot.gif><iframe data-src=manual.html></iframe>
          <script>for (const e of document.querySelectorAll("img, iframe")) e.src = Object.values(e.dataset)[0]</script>`,
        '/unlabelled.html': inCyrillic(`<p>${GREETING.repeat(5)}`),
        '/late-label.html': inCyrillic(
          `<!-- ${'licence '.repeat(200)} --><meta charset=windows-1251><p>${GREETING}<img src="Я.gif?Я">`,
        ),
      })),
    );
    const app = await webServer(filesIn(await viteApp()));
    const manual = await webServer(filesIn(FLASK_DOCS));
    /** Each address, with a word that shows once it has loaded. */
    const pages = [
      [`${app.origin}/`, 'DEPARTURES'],
      ...['import-map', 'import', 'worker'].map((name) => [`${site.origin}/${name}.html`, 'Departures']),
      ...['refresh', 'script-redirect', 'moved', 'lazy'].map((name) => [
        `${site.origin}/${name}.html`,
        'Pump',
      ]),
      ...['unlabelled', 'late-label'].map((name) => [`${site.origin}/${name}.html`, 'Привет']),
      // Sphinx built this one. It is there if Debian's python-flask-doc is installed.
      ...(existsSync(FLASK_DOCS) ? [[`${manual.origin}/tutorial/index.html`, 'Flaskr']] : []),
    ];
    const { tab } = await newTab();
    const online = [];
    for (const [url, word] of pages) {
      await tab.goto(url);
      await eventually(async () => expect((await shownIn(tab)).at(-1).text, url).toContain(word));
      // A script may add its images with its text, so they are waited for only now.
      for (const frame of tab.frames()) {
        await frame.waitForFunction(
          () => document.readyState === 'complete' && [...document.images].every(({ complete }) => complete),
        );
      }
      online.push(await shownIn(tab));
    }
    const sites = [cdn, site, app, manual];
    const { laptop } = await packed(
      pages.map(([url]) => url),
      sites,
    );
    for (const { stop } of sites) stop();
    for (const [index, [url]] of pages.entries()) {
      await tab.goto(await laptop.linkTo(url));
      await eventually(async () => expect(await shownIn(tab), url).toEqual(online[index]));
    }
  });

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
    const { laptop, restart } = await packed([`${site.origin}/old`, `${cdn.origin}/own.html`], [site, cdn]);
    const { linkTo } = laptop;
    const { tab, failures } = await newTab();
    await tab.goto(await linkTo(`${site.origin}/old`));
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
    const { laptop: restarted } = await restart();
    const later = `http://${here.hostname}:${new URL(restarted.url).port}/later.html`;
    const asFrame = { 'sec-fetch-dest': 'iframe' };
    await eventually(async () => expect((await ask(later, asFrame)).body).toContain('<h1>Later</h1>'));
  });
});
