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
  ['UTF-16LE with no mark', Buffer.from(TEXT, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ['UTF-32LE', Buffer.from(Uint32Array.from([...`\ufeff${TEXT}`], (c) => c.codePointAt(0)).buffer)],
  ['Windows-1252', Buffer.from('Caf\xe9 \x96 5 \x80', 'latin1')],
])('%s is read', (_name, bytes) => expect(decodeText(bytes)).toBe(TEXT));

test("another script's code page is refused at its line", () => {
  expect(() => decodeText(Buffer.from('name\n\xc0\xef\xf2\xe5\xea\xe0', 'latin1'), 'a.csv')).toThrow(
    /a.csv:2: .*UTF-8/,
  );
});

test('the size limit holds for the unpacked text too', async () => {
  const file = join(scratch(), 'a.gz');
  writeFileSync(file, gzipSync('x'.repeat(5000)));
  expect(await readText(file, 5000)).toHaveLength(5000);
  await expect(readText(file, 4999)).rejects.toBeInstanceOf(LimitError);
  await expect(readText(`${file}x`, 10)).rejects.toThrow('no such file');
});

test('one stray byte in UTF-8 is refused at its line, not read as Windows-1252', () => {
  const bytes = Buffer.concat([Buffer.from('Sâsé\nb\n'), Buffer.from('caf\xe9', 'latin1')]);
  expect(() => decodeText(bytes, 'a.csv')).toThrow('a.csv:3: the file is UTF-8 but');
});
