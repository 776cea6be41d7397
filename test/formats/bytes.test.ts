import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as bytes from '../../src/util/bytes.js';

const SEED = { seed: 1 };
const anyUnits = fc
  .array(fc.oneof(fc.nat(0x7f), fc.nat(0xffff), fc.integer({ min: 0xd800, max: 0xdfff })))
  .map((units) => String.fromCharCode(...units));

test('measures and encodes text as Node does, lone surrogates included', () => {
  fc.assert(
    fc.property(anyUnits, (text) => {
      expect(bytes.utf8Length(text)).toBe(Buffer.byteLength(text));
      expect(bytes.decodeUtf8(bytes.encodeUtf8(`\ufeff${text}`))).toBe(
        Buffer.from(`\ufeff${text}`).toString(),
      );
    }),
    SEED,
  );
});

test('writes and reads hex and base64 as Node does', () => {
  fc.assert(
    fc.property(fc.uint8Array(), (data) => {
      const buffer = Buffer.from(data);
      expect(bytes.toHex(data)).toBe(buffer.toString('hex'));
      expect(bytes.toBase64(data)).toBe(buffer.toString('base64'));
      expect(bytes.toBase64Url(data)).toBe(buffer.toString('base64url'));
      expect(bytes.fromHex(buffer.toString('hex').toUpperCase())).toEqual(data);
      expect(bytes.fromBase64(buffer.toString('base64').replace(/.{3}/g, '$&\n'))).toEqual(data);
      expect(bytes.fromBase64(buffer.toString('base64url'))).toEqual(data);
      expect(bytes.equalBytes(bytes.concatBytes([data.subarray(0, 2), data.subarray(2)]), data)).toBe(true);
    }),
    SEED,
  );
  expect(() => bytes.fromHex('0g')).toThrow(SyntaxError);
  expect(bytes.equalBytes(Uint8Array.of(1, 2), Uint8Array.of(1, 3))).toBe(false);
});
