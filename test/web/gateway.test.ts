// Every name here resolves to this test's own servers on loopback. Other addresses are judged, and never dialled.
import { randomBytes } from 'node:crypto';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { blocksOf } from '../../src/files/content/content.js';
import { replyFromQuads } from '../../src/files/content/manifest.js';
import { fileQuery } from '../../src/files/content/queries.js';
import { InputError } from '../../src/model/errors.js';
import { AccessList, isPublicAddress } from '../../src/node/gateway/access.js';
import { HostLimiter } from '../../src/node/gateway/host-limiter.js';
import { openGateway } from '../../src/node/gateway/open-gateway.js';
import { NodeWebClient } from '../../src/node/gateway/web-client.js';
import { wallClock } from '../../src/util/clock.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { readArchive } from '../../src/web/archive/archive.js';
import { pageOfPath, pagePath } from '../../src/web/archive/page-path.js';
import { redirect, serveSite } from './site.js';

const TEXT = `<p>${'Words to read. '.repeat(20)}</p>`;

/** A gateway whose cache is the page that it packed last. */
function gatewayTo(...origins: string[]) {
  const gateway = openGateway(origins, { resolve: async () => [{ address: '127.0.0.1', family: 4 }] });
  onTestFinished(() => gateway.close());
  const held = new Map();
  gateway.cache = { lookup: async (url) => held.get(url), keep: async () => {} };
  const pack = async (url: string, depth = 0) => {
    const path = pagePath({ url, depth });
    let reply: ReturnType<typeof replyFromQuads>;
    do reply = replyFromQuads(path, (await gateway.answer(fileQuery(path))).quads);
    while (reply.kind === 'indexing');
    if (reply.kind === 'unreadable') throw new Error(reply.reason);
    const block = async ({ id }) => (await gateway.readBlock(id)).bytes;
    const bytes = Buffer.concat(await Promise.all((await blocksOf(reply.content, block)).map(block)));
    const read = async function* ({ start, end }) {
      yield bytes.subarray(start, end);
    };
    const index = await readArchive({ sizeBytes: bytes.length, read });
    const bodies = {};
    for (const { offset, sizeBytes, ...response } of index.responses) {
      held.set(response.url, { ...response, read: () => read({ start: offset, end: offset + sizeBytes }) });
      bodies[response.url.replace(new URL(url).origin, '')] = bytes.subarray(offset, offset + sizeBytes);
    }
    return { ...index, bodies, paths: Object.keys(bodies).sort() };
  };
  return { gateway, pack };
}

async function packed(routes, depth = 0) {
  const site = await serveSite(routes);
  return { site, ...(await gatewayTo(site.origin).pack(`${site.origin}/`, depth)) };
}

describe('the guard', () => {
  test('knows which addresses are public', () => {
    const others = `0.0.0.0 10.0.0.1 100.64.0.1 127.0.0.1 169.254.1.1 172.16.0.1 192.168.1.1 198.18.0.1 224.0.0.1 255.255.255.255
      :: ::1 ::127.0.0.1 ::ffff:10.0.0.1 64:ff9b::a00:1 2002:a00:1:: fc00::1 fe80::1 fe80::1%eth0 fec0::1 ff02::1 nonsense`;
    expect(others.split(/\s+/).filter(isPublicAddress)).toEqual([]);
    expect(['93.184.215.14', '2606:4700::1', '64:ff9b::5db8:d70e'].every(isPublicAddress)).toBe(true);
  });

  test('allows what is listed, and nothing else', () => {
    const list = new AccessList(['Example.org', 'http://nas.test:8080/', '*.example.com']);
    const allows = (url) => list.refusal(new URL(url)) === undefined;
    const allowed = [
      'https://example.org/a',
      'http://example.org',
      'http://nas.test:8080',
      'https://a.example.com',
    ];
    const refused = [
      'https://example.org:8443',
      'https://nas.test:8080',
      'https://badexample.com',
      'http://a.example.com:25',
    ];
    expect([...allowed, ...refused].filter(allows)).toEqual(allowed);
    expect(list.permits(new URL('https://a.example.com'), '10.0.0.1')).toBe(false);
    for (const entry of ['ftp://example.org', 'https://example.org/docs', 'a.org,b.org', ''])
      expect(() => new AccessList([entry])).toThrow(InputError);
  });

  test('with *, refuses loopback by any spelling or name, before a request is sent', async () => {
    const { port, log } = await serveSite({ '/': TEXT });
    const { pack } = gatewayTo('*');
    for (const host of [
      '127.0.0.1',
      '2130706433',
      '0x7f.1',
      '[::ffff:127.0.0.1]',
      'localhost',
      'looks-public.test',
    ])
      await expect(pack(new URL(`http://${host}:${port}`).href), host).rejects.toThrow(
        /private or local.*start a gateway/,
      );
    expect(log).toEqual([]);
  });

  test('judges each redirect and each part afresh, and sends no cookie or password', async () => {
    const inner = await serveSite({ '/': TEXT });
    const unlisted = `http://inner.test:${inner.port}/`;
    const site = await serveSite({ '/away': redirect(unlisted), '/a.png': 'png' });
    const listed = `http://listed.test:${site.port}`;
    const body = `${TEXT}<img src="${unlisted}"><img src="${listed.replace('//', '//me:pw@')}/a.png">`;
    site.routes['/'] = { headers: { 'set-cookie': 'id=1' }, body };
    const { pack } = gatewayTo('*', listed);
    await expect(pack(`${listed}/away`)).rejects.toThrow(/private or local/);
    const { gaps, paths, responses } = await pack(`${listed}/`);
    expect([gaps, paths]).toEqual([[expect.stringContaining(`could not get ${unlisted}`)], ['/', '/a.png']]);
    expect(inner.log).toEqual([]);
    expect(JSON.stringify([site.log, responses])).not.toMatch(/cookie|authorization|referer/);
  });

  test('does nothing for a stranger', async () => {
    const site = await serveSite({ '/': TEXT });
    const query = fileQuery(pagePath({ url: `${site.origin}/`, depth: 0 }));
    const stranger = { peerId: 'x', paired: false, demand: true };
    expect(await gatewayTo(site.origin).gateway.answer(query, undefined, stranger)).toBeUndefined();
    expect(site.log).toEqual([]);
  });

  test('lets 6 requests to a host through at once, and 10 a second after the first 50', async () => {
    const clock = new SimulatedClock(0);
    const limiter = new HostLimiter(clock);
    const times = [];
    let [running, most] = [0, 0];
    const request = async () => {
      most = Math.max(most, ++running);
      times.push(clock.now());
      await Promise.resolve();
      running--;
    };
    const all = Promise.all(
      Array.from({ length: 80 }, () => limiter.run(new AbortController().signal, request)),
    );
    await new Promise(setImmediate);
    await clock.runUntil(10_000);
    await all;
    expect([most, times[49], Math.round(times[79] / 100)]).toEqual([6, 0, 30]);
  });
});

describe('a whole page', () => {
  test('has all that its markup and its CSS name, and nothing that is only text', async () => {
    const parts =
      `bg.png big,2x.png clip.mp4 en.vtt f.woff2?v=1&x frame.html framed.png icon.png inline.png lib.js main.js
      more.css poster.png s.css set.png small.png sprite.svg srcdoc.png styled.png wide.png`.split(/\s+/);
    const { paths, gaps, remarks } = await packed({
      ...Object.fromEntries(parts.map((name) => [`/x/${name}`, name])),
      '/': `<title><img src=no></title><link rel="STYLESHEET" href="s.css"><base href="/x/"><link rel="shortcut icon" href=icon.png>
        <link rel=canonical href=no><style>p { background: URL( "inline.png" ) } /* url(no) */</style>${TEXT}
        <script type=module src=main.js></script><script>let a = "<img src=no>"</script><!-- <img src=no> -->
        <picture><source srcset="wide.png 800w"><img src=" small.png#a" srcset="small.png, big,2x.png 2x,data:image/gif;base64,AA== 3x"></picture>
        <video poster=poster.png><source src=clip.mp4><track src=en.vtt></video><p style="background:url(styled.png)">
        <iframe src=frame.html></iframe><iframe srcdoc="&lt;img src=srcdoc.png&gt;"></iframe>
        <svg><title/><use xlink:href="sprite.svg#a"/></svg><a href=no>link</a>`,
      '/x/s.css':
        '@import "more.css" screen; @namespace url(no); @font-face { src: url(f.woff2?v=1&x) format("woff2") }',
      '/x/more.css': String.raw`@import url(s.css); a { content: "no"; background: url(b\67 .png), image-set("set.png" type("no")) }`,
      '/x/frame.html': '<img src=framed.png>',
      '/x/main.js': 'import { a } from "./lib.js";',
    });
    expect([paths, gaps, remarks]).toEqual([['/', ...parts.map((name) => `/x/${name}`)], [], []]);
  });

  test('keeps redirects, character sets and queries, and undoes compression', async () => {
    const html = Buffer.from(
      `<meta charset=windows-1252>${TEXT}<img src="é.png?q=é"><link rel=stylesheet href=s.css>`,
      'latin1',
    );
    const { bodies, responses, site } = await packed({
      '/': redirect('/new/?a=1#top', 301),
      '/new/?a=1': { headers: { 'content-encoding': 'gzip' }, body: gzipSync(html) },
      '/new/%C3%A9.png?q=%E9': 'png',
      '/new/s.css': { headers: { 'content-encoding': 'br' }, body: brotliCompressSync('p {}') },
    });
    expect(responses[0]).toMatchObject({ status: 301, headers: { location: `${site.origin}/new/?a=1#top` } });
    expect([bodies['/new/?a=1'], `${bodies['/new/%C3%A9.png?q=%E9']}`, `${bodies['/new/s.css']}`]).toEqual([
      html,
      'png',
      'p {}',
    ]);
  });

  test('has what its scripts import, start and name, and takes no comment for an import', async () => {
    const parts = `a/chunk.css a/chunk.js a/helper.js a/logo.png a/main.js a/w.js data.json lib/x/y.js old.js
      scoped.js`.split(/\s+/);
    const { paths, gaps, remarks } = await packed({
      ...Object.fromEntries(parts.map((name) => [`/${name}`, ''])),
      '/': `<script type=importmap>{"imports": {"x/": "/lib/x/"}, "scopes": {"/lib/": {"x/z": "/scoped.js"}}}</script>
        <script type=module src=a/main.js></script><script nomodule data-src=no.js src=old.js></script>`,
      '/a/main.js': `import"x/y.js";const deps=["a/chunk.css"],name="Node.js";import(\`./chunk.js\`);/* import "./no" */
        new Worker("a/w.js");img.src=\`/a/logo.png\`;fetch("/data.json")`,
      '/a/w.js': 'importScripts("helper.js")',
      '/lib/x/y.js': 'export * from "x/z"',
    });
    expect([paths, gaps, remarks]).toEqual([['/', ...parts.map((name) => `/${name}`)], [], []]);
  });

  test('takes the replies that a browser takes, and asks in a language', async () => {
    const text = randomBytes(100_000).toString('hex');
    const coded = (coding, body) => ({ headers: { 'content-encoding': coding }, body });
    const gzip = gzipSync(text);
    const named = Buffer.concat([gzip.subarray(0, 10), Buffer.from('a.txt\0'), gzip.subarray(10)]).fill(
      8,
      3,
      4,
    );
    const replies = {
      '/long-headers': { headers: { link: 'x'.repeat(100_000) }, body: text },
      '/line-feeds': ({ socket }) => socket.end(`HTTP/1.1 200 OK\nConnection: close\n\n${text}`),
      '/no-coding': coded('UTF-8', text),
      '/no-trailer': coded('gzip', gzip.subarray(0, -8)),
      '/named-with-more': coded('gzip', Buffer.concat([named, Buffer.from('<!-- cached -->')])),
      '/zlib': coded('deflate', deflateSync(text)),
      '/bare-deflate': coded('deflate', deflateRawSync(text)),
    };
    const names = Object.keys(replies);
    const { bodies, gaps, site } = await packed({
      ...replies,
      '/': { status: 302, headers: { location: '/page', 'content-encoding': 'gzip' } },
      '/page': names.map((name) => `<img src=${name}>`).join(''),
    });
    expect([gaps, names.filter((name) => `${bodies[name]}` !== text)]).toEqual([[], []]);
    expect(site.log[0].headers['accept-language']).toMatch(/^[a-z]{2,3}\b.*,\*;q=0\.\d$/);
  });

  test('waits for a connection that takes longer than 250 ms, though the host has another address', async () => {
    const site = await serveSite({ '/': TEXT });
    // Both addresses lead to the site. Holding the process up makes the first attempt late, as a slow link does.
    const resolve = async () => {
      setImmediate(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300));
      return [
        { address: '::ffff:127.0.0.1', family: 6 },
        { address: '127.0.0.1', family: 4 },
      ];
    };
    const origin = `http://slow.test:${site.port}`;
    const client = new NodeWebClient(new AccessList([origin]), resolve, wallClock);
    onTestFinished(() => client.close());
    await client.get(origin, {}, new AbortController().signal, async () => {});
    expect(site.connections()).toBe(1);
  });

  test('tries IPv4 first, since broken IPv6 is only silent', async () => {
    const site = await serveSite({ '/': TEXT });
    const resolve = async () => [
      { address: '::ffff:127.0.0.1', family: 6 },
      { address: '127.0.0.1', family: 4 },
    ];
    const origin = `http://both.test:${site.port}`;
    const client = new NodeWebClient(new AccessList([origin]), resolve, wallClock);
    const families = [];
    const note = ({ request, response }) => {
      if (request.host === 'both.test') families.push(response.socket.remoteFamily);
    };
    subscribe('http.client.response.finish', note);
    onTestFinished(() => {
      unsubscribe('http.client.response.finish', note);
      client.close();
    });
    await client.get(origin, {}, new AbortController().signal, async () => {});
    expect(families).toEqual(['IPv4']);
  });

  test('follows links on its origin to the depth, nearest first, as robots.txt allows', async () => {
    const other = await serveSite({ '/': TEXT });
    const { paths, remarks, gaps, site } = await packed(
      {
        '/robots.txt': 'User-agent: *\nDisallow: /secret',
        '/': `${TEXT}<a href=a#x></a><a href=b></a><a href=secret></a><a href=moved></a><a href=${other.origin}></a><img src=secret.png>`,
        '/a': '<a href=deep></a><a href=/></a>',
        '/b': '<img src=b.png>',
        '/moved': redirect('/secret2'),
        '/deep': '<a href=deeper></a>',
        '/b.png': 'b',
        '/secret.png': 's',
      },
      2,
    );
    expect(paths).toEqual(['/', '/a', '/b', '/b.png', '/deep', '/moved', '/secret.png']);
    expect([gaps, remarks, other.log]).toEqual([
      [],
      [expect.stringMatching(/secret, .*secret2: .*robots.txt/)],
      [],
    ]);
    expect(site.log.at(-1).url).toBe('/deep');
  });

  test('is refreshed conditionally, and keeps a part that its site fails to give', async () => {
    const site = await serveSite({
      '/': `${TEXT}<img src=a.png><img src=b.png><img src=c.png><img src=lasting.png>`,
      '/a.png': 'a',
      '/b.png': 'b',
      '/c.png': 'c',
      '/lasting.png': { headers: { 'cache-control': 'max-age=600' }, body: 'l' },
    });
    const { pack } = gatewayTo(site.origin);
    await pack(`${site.origin}/`);
    Object.assign(site.routes, { '/b.png': 'B', '/c.png': { status: 500 } });
    site.log.length = 0;
    const { bodies, gaps, remarks } = await pack(`${site.origin}/`);
    expect(site.log.map(({ url, status }) => `${url} ${status}`).sort()).toEqual([
      '/ 304',
      '/a.png 304',
      '/b.png 200',
      '/c.png 500',
    ]);
    expect(['a', 'b', 'c', 'lasting'].map((name) => bodies[`/${name}.png`]).join('')).toBe('aBcl');
    expect([gaps, remarks]).toEqual([[], [expect.stringMatching(/a newer .*c.png.*500/)]]);
    site.stop();
    await expect(pack(`${site.origin}/`)).rejects.toThrow(/could not get/);
  });
});

describe('honesty', () => {
  const FORM = '<form><input name=user><input type=password></form>';
  const BOT_CHECK = `<title>Making sure you are not a bot</title><h1>Checking your browser</h1>
    <noscript>Enable JavaScript and cookies to continue</noscript><script>document.cookie = "ok=1"</script>`;
  const NO_COOKIES = '<h1>Cookies are blocked</h1><p>Please allow cookies to read this.</p>';
  const cutShort = (_, response) =>
    response.writeHead(200, { 'content-length': 99 }).write('x', () => response.destroy());
  const endless = { headers: { 'content-length': 2 ** 31 } };

  test.each([
    [{ '/': { status: 401 } }, /needs a login/],
    [{ '/': redirect('/door?next=/'), '/door?next=/': FORM }, /needs a login/],
    [{ '/': '<meta http-equiv=refresh content="0; url=door">', '/door': FORM }, /needs a login/],
    [{ '/': { headers: { refresh: '0;url=/login' } }, '/login': 'Your name?' }, /needs a login/],
    [{ '/': '<script>location.href = "/door"</script>', '/door': FORM }, /needs a login/],
    [{ '/': BOT_CHECK }, /bot check/],
    [{ '/': `<title>Making sure you&#39;re not a bot!</title>${TEXT}${TEXT}<script></script>` }, /bot check/],
    [{ '/': '<h1>Einen Moment</h1><script>window._cf_chl_opt = {}</script>' }, /bot check/],
    [{ '/': '<script>document.cookie = "a=1"; location.reload()</script>' }, /bot check/],
    [{ '/': '<form><div class=g-recaptcha></div></form>' }, /bot check/],
    [{ '/': { status: 202, headers: { 'x-amzn-waf-action': 'challenge' } } }, /bot check/],
    [{ '/': NO_COOKIES }, /asks for cookies/],
    [{ '/': redirect('/action/cookieAbsent'), '/action/cookieAbsent': TEXT }, /asks for cookies/],
    [{ '/': { headers: { 'content-encoding': 'zstd' }, body: 'x' } }, /"zstd", which was not asked for/],
    [{ '/': redirect('/') }, /redirects over 10 times/],
    [{}, /status 404; check the address/],
    [{ '/': cutShort }, /broke off/],
    [
      { '/': { headers: { 'content-encoding': 'gzip' }, body: gzipSync(TEXT).subarray(0, 20) } },
      /unexpected end/,
    ],
  ])('gives no page for %j', async (routes, reason) => {
    await expect(packed(routes)).rejects.toThrow(reason);
  });

  test.each([
    [{ '/': FORM }, /needs a login/],
    [
      { '/': `${TEXT}<script>fetch("/api/today").then(show)</script>` },
      /not captured, such as .*\/api\/today/,
    ],
    [
      { '/': '<div id=app></div><script src=a.js></script>', '/a.js': 'let x = new XMLHttpRequest()' },
      /not captured/,
    ],
    [{ '/': '<script type=module>import("./" + view)</script>' }, /not captured/],
    [{ '/': '<script>let s = document.createElement("script"); s.src = base + id</script>' }, /not captured/],
    [{ '/': '<script>location.replace(language + "/")</script>' }, /sends the browser on/],
    [{ '/': '<body onload="document.forms[0].submit()"><form></form>' }, /sends the browser on/],
    [
      { '/': `${TEXT}<img src=a.png>`, '/a.png': redirect('/check'), '/check': BOT_CHECK },
      /a.png: .*bot check/,
    ],
    [{ '/': `${TEXT}<img src=a.png>`, '/a.png': { status: 503 } }, /could not get .*a.png: .*503/],
    [{ '/': `${TEXT}<video src=a.mp4>`, '/a.mp4': endless }, /a.mp4: .*over the limit of 512 MiB/],
    [{ '/': `${TEXT}<a href=b>`, '/robots.txt': { status: 500 } }, /robots.txt: .*no links were followed/],
  ])('names the gap in %j', async (routes, gap) => {
    expect((await packed(routes, 1)).gaps).toEqual([expect.stringMatching(gap)]);
  });

  test.each([
    `<title>How captchas work</title><p>A site asks you to verify you are human.</p><script></script>`,
    `<h1>Checking your browser</h1>${TEXT.repeat(7)}<script></script>`,
    `<h1>Are you a robot?</h1>${TEXT}${'<a href=more>More stories</a>'.repeat(11)}<script></script>`,
    `<h1>Checking your browser version</h1><p>Choose Help, and then About.</p><script></script>`,
    `<h1>Cookies are blocked</h1>${TEXT}${TEXT}<script></script>`,
    '<p>Open at nine.</p><div>We use cookies. <button>Allow cookies</button></div>',
    '<form><textarea></textarea><div class=g-recaptcha></div></form>',
    `${TEXT}<noscript>Please enable cookies.<meta http-equiv=refresh content="0; url=login"></noscript>`,
    `${TEXT}<script>button.onclick = () => { location.href = "/login" }</script>`,
    '<meta http-equiv=refresh content="5; url=/"><p>Platform 2',
    redirect('/guide/oauth'),
  ])('takes %j for an ordinary page', async (page) => {
    const { gaps, remarks } = await packed({ '/': page, '/login': FORM, '/guide/oauth': TEXT + TEXT });
    expect([gaps, remarks]).toEqual([[], []]);
  });

  test.each([
    [BOT_CHECK, /bot check/],
    [redirect('/no-cookies'), /asks for cookies/],
    ['<meta http-equiv=refresh content="0; url=/login">', /needs a login/],
    [{ status: 403 }, /needs a login/],
  ])('never lets %j replace a good copy', async (barrier, reason) => {
    const manual = `${TEXT}<img src=a.png>`;
    const site = await serveSite({ '/': `${TEXT}<a href=manual>`, '/manual': manual, '/a.png': 'a' });
    const { pack } = gatewayTo(site.origin);
    await pack(`${site.origin}/`, 1);
    Object.assign(site.routes, { '/manual': barrier, '/no-cookies': NO_COOKIES, '/login': FORM });
    await expect(pack(`${site.origin}/manual`)).rejects.toThrow(reason);
    const { bodies, gaps, remarks } = await pack(`${site.origin}/`, 1);
    expect([`${bodies['/manual']}`, `${bodies['/a.png']}`, gaps]).toEqual([manual, 'a', []]);
    expect(remarks).toEqual([expect.stringMatching(reason)]);
    site.routes['/'] = FORM;
    await expect(pack(`${site.origin}/`)).rejects.toThrow(/needs a login/);
  });

  test('does not hold a counter, a library or an image that is broken on the site against a page', async () => {
    const { gaps, remarks } = await packed({
      '/': `${TEXT}<img src=gone.png><script src=lib.js></script><script>fetch("https://counter.test/hit")</script>`,
      '/lib.js': 'function get(url) { request.open("GET", url); return fetch(`\x24{url}`) }',
    });
    expect([gaps, remarks]).toEqual([[], [expect.stringMatching(/gone.png: it is broken on the site too/)]]);
  });
});

test("a page's path names it, whatever its address holds", () => {
  const page = { url: 'https://example.org/.a//b%20c?d=/../\\', depth: 3 };
  expect(pageOfPath(pagePath(page))).toEqual(page);
  expect(pageOfPath(pagePath({ ...page, url: 'file:///etc/hosts' }))).toBeUndefined();
});
