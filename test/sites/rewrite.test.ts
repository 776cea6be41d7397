import { expect, test } from 'vitest';
import { urlAsPath, urlOfPath } from '../../src/content/sites/addresses.js';
import { LinkMapper } from '../../src/content/sites/link-mapper.js';
import { ageBadge, noticePage } from '../../src/content/sites/notices.js';
import { rewriteHtml } from '../../src/content/sites/rewrite-html.js';

const toLocalUrl = (url, use) =>
  url.startsWith('https://a.example/')
    ? url.replace('https://a.example', 'http://l')
    : `http://l/${use}/${urlAsPath(url)}`;
const rewrite = (html, charset = 'utf-8') =>
  rewriteHtml(html, new LinkMapper('https://a.example/d/p', 'http://l/d/p', toLocalUrl, charset), {
    charset,
  });

test.each([
  '<A HREF=../x#y>x</A><a href="#top"><a href="mailto:a@b"><img src="/i.png" srcset="a.png 1x, b.png 2x">',
  '<!-- <a href="https://b.example/"> --><textarea><img src="https://b.example/i"></textarea>',
  '<script>const a = "<img src=https://b.example/i>";</script><style>a { background: url(i.png) }</style>',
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
    '<iframe srcdoc="<img src=https://a.example/i>"></iframe>',
    '<iframe srcdoc="&lt;img src=&quot;http://l/i&quot;&gt;"></iframe>',
  ],
])('%s', (html, expected) => {
  expect(rewrite(html)).toBe(expected);
});

test('a page in an older character set keeps it for its queries and its scripts', () => {
  expect(rewrite('<a href="?q=é"><script src=s></script>', 'windows-1252')).toBe(
    '<a href="http://l/d/p?q=%E9"><script charset="windows-1252" src=s></script>',
  );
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
