import { expect, test } from 'vitest';
import { mediaTypeOfPath } from '../../src/formats/media-types.js';
import { mediaTypeOf } from '../../src/provider/media-quads.js';

test.each([
  ['plans/Site.PDF', 'application/pdf'],
  ['a.docx', 'application/vnd.openxmlformats-officedocument.wordprocessingml.document'],
  ['a.dwg', 'image/vnd.dwg'],
  ['a.js', 'text/javascript'],
  ['a.tgz', 'application/gzip'],
  ['a.flac', 'audio/flac'],
  ['a.ico', 'image/x-icon'],
  ['a.vcf', 'text/vcard'],
  ['a.m4v', 'video/mp4'],
  ['a.ts', 'application/octet-stream'],
  ['html', 'application/octet-stream'],
  ['site.html/notes', 'application/octet-stream'],
])('%s is %s', (path, type) => expect(mediaTypeOfPath(path)).toBe(type));

test('only films, sound, pictures and a few documents are served as triples', () => {
  expect(['a.MKV', 'a.bin', 'a.svg', 'a.docx', '.png'].map(mediaTypeOf)).toEqual([
    'video/x-matroska',
    'application/octet-stream',
    undefined,
    undefined,
    undefined,
  ]);
});
