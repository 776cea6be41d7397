import { expect, it } from 'vitest';
import { freshUntil } from '../../src/provider/http/freshness.js';
import { decodeBody, nextLink } from '../../src/provider/http/response.js';

const NOW = Date.UTC(2030, 0, 1, 12);
const DEFAULT_SECONDS = 300;
const date = (seconds) => new Date(NOW + seconds * 1000).toUTCString();
const control = (text, more = {}) => ({ 'cache-control': text, ...more });

it.each([
  [{}, DEFAULT_SECONDS],
  [control('max-age=60', { 'set-cookie': 'a=b' }), 60],
  [control('max-age=60, proxy-revalidate, must-revalidate'), 60],
  [control('No-Store, max-age=60'), 0],
  [control('PRIVATE, max-age=60'), 0, 60],
  [control('NO-CACHE'), 0],
  [control('Max-Age="60"'), 60],
  [control('no-cache="set-cookie, no-store", max-age=60'), 60],
  [control('max-age=60, s-maxage=10'), 10, 60],
  [control('max-age=60, max-age=900'), 60],
  [control('max-age=soon'), 0],
  [control('max-age=-1'), 0],
  [control('max-age=60', { date: date(-45) }), 15],
  [control('max-age=60', { date: date(-45), age: '50' }), 10],
  [control('max-age=60', { date: date(-3600) }), 0],
  [control('max-age=60', { date: date(3600), age: 'x' }), 60],
  [control('max-age=60', { expires: '0', pragma: 'no-cache' }), 60],
  [control('max-age=60', { vary: 'accept, *' }), 0],
  [{ pragma: 'no-cache' }, 0],
  [{ expires: date(100), date: date(-20) }, 100],
  [{ expires: date(3700), date: date(3600) }, 100],
  [{ expires: 'Tue Jan  1 12:01:00 2030' }, 60],
  [{ expires: 'Tuesday, 01-Jan-30 12:01:00 GMT' }, 60],
  [{ expires: '3000' }, 0],
])('gives %j a life of %i s', (headers, shared, own = shared) => {
  const life = (kind) =>
    (freshUntil({ headers, requestedAt: NOW, receivedAt: NOW }, kind, DEFAULT_SECONDS * 1000) - NOW) / 1000;
  expect([life('shared'), life('private')]).toEqual([shared, own]);
});

it('counts the time that a response took to come', () => {
  const response = {
    headers: control('max-age=60', { age: '10' }),
    requestedAt: NOW - 5000,
    receivedAt: NOW,
  };
  expect(freshUntil(response, 'shared', 0)).toBe(NOW + 45_000);
});

it.each([
  ['ISO-8859-1', [0x80, 0xc3, 0xa9], '€Ã©'],
  ['"iso-8859-2"', [0xa3, 0xf3, 0x64, 0xbc], 'Łódź'],
  ['windows-1251', [0xcc, 0xe8, 0xed, 0xf1, 0xea], 'Минск'],
  ['Shift_JIS', [0x93, 0x8c, 0x8b, 0x9e], '東京'],
  ['iso-8859-1', [0xef, 0xbb, 0xbf, 0xc3, 0xa9], 'é'],
])('reads a body in %s', (charset, bytes, text) => {
  expect(decodeBody(Uint8Array.from(bytes), { 'content-type': `text/turtle; Charset=${charset}` })).toBe(
    text,
  );
});

it.each([
  ['</a>; rel="prev", </b?x=1,2>; rel="next"', '/b?x=1,2'],
  ['</b>; title="a, <b>; rel=last"; REL=Next', '/b'],
  ['</b>; rel="last next"', '/b'],
  ['</b>; title="; rel=next"; rel=last', undefined],
  ['</b>; rel="next-archive"', undefined],
])('finds the next page in %s', (link, next) => {
  expect(nextLink({ link })).toBe(next);
});
