import { expect, test } from 'vitest';
import { urlAsPath, urlOfPath } from '../../src/web/sites/addresses.js';
import { LinkMapper } from '../../src/web/sites/link-mapper.js';
import { ageBadge, noticePage } from '../../src/web/sites/notices.js';
import { rewriteHtml } from '../../src/web/sites/rewrite-html.js';
import { readSource, writeSource } from '../../src/web/syntax/charset.js';

const toLocalUrl = (url, use) =>
  url.startsWith('https://a.example/')
    ? url.replace('https://a.example', 'http://l')
    : `http://l/${use}/${urlAsPath(url)}`;
const rewrite = (html, options = {}, charset = 'utf-8') =>
  rewriteHtml(html, new LinkMapper('https://a.example/d/p', 'http://l/d/p', toLocalUrl, charset), options);

test.each([
  '<A HREF=../x#y>x</A><a href="#top"><a href="mailto:a@b"><img src="/i.png" srcset="a.png 1x, b.png 2x">',
  '<!-- <a href="https://b.example/"> --><textarea><img src="https://b.example/i"></textarea>',
  '<script>const a = "<img src=https://b.example/i>";</script><script>show("https://b.example/i.png"); // import "https://b.example/m"</script><style>a { background: url(i.png) }</style>',
])('what already leads to the copy, or is no address, stays as it is: %s', (html) => {
  expect(rewrite(html)).toBe(html);
});

test.each([
  ['<a href=https://a.example/x?a&amp;b#c>', '<a href="http://l/x?a&amp;b#c">'],
  ['<a href="//b.example/x">', '<a href="http://l/document/https/b.example/x">'],
  ['<iframe src="//b.example/x"></iframe>', '<iframe src="http://l/frame/https/b.example/x"></iframe>'],
  [
    '<img srcset="a.png 1x,//b.example/b.png 2x">',
    '<img srcset="a.png 1x,http://l/resource/https/b.example/b.png 2x">',
  ],
  [
    '<style>@import "//b.example/s";</style>',
    '<style>@import "http://l/resource/https/b.example/s";</style>',
  ],
  [
    '<p style="background:url(//b.example/i)">',
    '<p style="background:url(http://l/resource/https/b.example/i)">',
  ],
  [
    '<base href="//b.example/d/"><img src=i><img src=/i>',
    '<base href="http://l/resource/https/b.example/d/"><img src=i><img src="http://l/resource/https/b.example/i">',
  ],
  ['<link rel=stylesheet href=s integrity=sha1-x>', '<link rel=stylesheet href=s integrity="">'],
  ['<meta http-equiv=Content-Security-Policy content=x><link rel=preconnect href=//b.example>', ''],
  [
    '<script type=module>import "https://a.example/m.js"</script>',
    '<script type=module>import "http://l/m.js"</script>',
  ],
  [
    '<script>import(`//b.example/m.js`); new Worker("https://a.example/w"); location = "//b.example/"</script>',
    '<script>import(`http://l/resource/https/b.example/m.js`); new Worker("http://l/w"); location = "http://l/document/https/b.example/"</script>',
  ],
  [
    '<script type=importmap>{"imports": {"a/": "//b.example/a/", "b": "./b.js"}, "integrity": {}}</script>',
    '<script type=importmap>{"imports":{"a/":"http://l/resource/https/b.example/a/","b":"./b.js"},"scopes":{}}</script>',
  ],
  [
    '<iframe srcdoc="<img src=https://a.example/i>"></iframe>',
    '<iframe srcdoc="&lt;img src=&quot;http://l/i&quot;&gt;"></iframe>',
  ],
])('%s', (html, expected) => {
  expect(rewrite(html)).toBe(expected);
});

test('a page in an older character set keeps its bytes, also in its queries', () => {
  // These are the bytes of 表 in Shift_JIS. The second is a backslash in ASCII.
  const page = (href, title) => Buffer.from(`<a href="${href}" title=${title}>\x95\\</a>`, 'latin1');
  const { text, charset } = readSource(
    page('/\x95\\?q=\x95\\#&euro;', '\x95\\'),
    'text/html; charset=sjis',
    true,
  );
  expect(Buffer.from(writeSource({ text: rewrite(text, {}, charset), charset }))).toEqual(
    page('http://l/%E8%A1%A8?q=%95\\#&#8364;', '\x95\\'),
  );
});

test('where no script runs, a lazy image is put in place', () => {
  const html = '<img src=blank.gif data-src=a.png data-original-title="a.b">';
  expect(rewrite(html, { isSandboxed: true })).toBe(html.replace('<img', '<img src="a.png"'));
});

test('a path names only a web address', () => {
  expect(urlOfPath(urlAsPath('http://a.example:81/b?c=http://d'))).toBe('http://a.example:81/b?c=http://d');
  for (const path of ['file//etc', 'https/', 'https/me:secret@a.example/', 'javascript:1'])
    expect(urlOfPath(path)).toBeUndefined();
});

test("a site's text stays text in Daypack's own markup", () => {
  const text = '"><img src=x>';
  const badge = ageBadge({ url: text, fetchedAt: 0, now: 3 * 86_400_000, gaps: [text] });
  expect(badge).toContain('Packed 3 days ago, not whole');
  expect(
    badge + noticePage({ title: text, paragraphs: [text], links: [{ text, href: text }] }),
  ).not.toContain('<img');
});
