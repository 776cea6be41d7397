import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { decodeText } from '../../src/formats/text-file.js';
import { LimitError } from '../../src/model/errors.js';
import { readText } from '../../src/node/files/read.js';
import { scratch } from '../support/cli.js';

const TEXT = 'Café – 5 €';

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from('Caf\xe9 \x96 5 \x80', 'latin1')],
])('%s is read', (_name, bytes) => expect(decodeText(bytes)).toBe(TEXT));

test('control characters in UTF-8 stay as they are', () => {
  expect(decodeText(Buffer.from('"\0\u0080"'))).toBe('"\0\u0080"');
});

test.each([
  ['a zip file', Buffer.from('PK\x03\x04"\0')],
  ['an image', Buffer.from('\x89PNG\r\n\x1a\n\0\0', 'latin1')],
  ['UTF-16 with no mark', Buffer.from(`"${TEXT}"`, 'utf16le')],
  ['UTF-32', Buffer.from(Uint32Array.from([...`\ufeff${TEXT}`], (c) => c.codePointAt(0)).buffer)],
])('%s is refused, with the fix', (_name, bytes) => {
  expect(() => decodeText(bytes, 'a.csv')).toThrow(/a.csv: .*save it as text \(UTF-8\)/);
});

test('the size limit holds for the unpacked text too', async () => {
  const file = join(scratch(), 'a.gz');
  writeFileSync(file, gzipSync('x'.repeat(5000)));
  expect(await readText(file, 5000)).toHaveLength(5000);
  await expect(readText(file, 4999)).rejects.toBeInstanceOf(LimitError);
  await expect(readText(`${file}x`, 10)).rejects.toThrow('no such file');
});
