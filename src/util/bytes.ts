const encoder = new TextEncoder();
// `ignoreBOM` keeps a leading U+FEFF, so that text survives a round trip.
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

const NON_ASCII = /[\u0080-\uffff]/;

/** The length of `encodeUtf8(text)`, found without encoding it. */
export function utf8Length(text: string): number {
  // Most text is ASCII, which a regular expression scans several times faster than the loop.
  if (!NON_ASCII.test(text)) return text.length;
  let length = text.length;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit < 0x80) continue;
    length += unit < 0x800 ? 1 : 2;
    // A surrogate pair takes four bytes, which are all counted by now.
    if ((unit & 0xfc00) === 0xd800 && (text.charCodeAt(index + 1) & 0xfc00) === 0xdc00) index++;
  }
  return length;
}

export function encodeUtf8(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Bytes that are not UTF-8 become U+FFFD. */
export function decodeUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** Stops at the first difference, so it is not for comparing secrets. */
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

const HEX_DIGITS = encodeUtf8('0123456789abcdef');

export function toHex(bytes: Uint8Array): string {
  const digits = new Uint8Array(bytes.length * 2);
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index] as number;
    digits[2 * index] = HEX_DIGITS[byte >> 4] as number;
    digits[2 * index + 1] = HEX_DIGITS[byte & 15] as number;
  }
  return decodeUtf8(digits);
}

/** Throws a `SyntaxError` unless `text` is pairs of hexadecimal digits. */
export function fromHex(text: string): Uint8Array {
  if (text.length % 2 !== 0 || /[^\da-f]/i.test(text)) throw new SyntaxError('the text is not hexadecimal');
  return new Uint8Array(text.length / 2).map((_, index) =>
    Number.parseInt(text.slice(2 * index, 2 * index + 2), 16),
  );
}

// The two alphabets of RFC 4648.
const LETTERS_AND_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
const BASE64_DIGITS = encodeUtf8(`${LETTERS_AND_DIGITS}+/`);
const BASE64_URL_DIGITS = encodeUtf8(`${LETTERS_AND_DIGITS}-_`);
const PADDING = '='.charCodeAt(0);
const BASE64_VALUES = Int8Array.from({ length: 256 }, (_, code) =>
  Math.max(BASE64_DIGITS.indexOf(code), BASE64_URL_DIGITS.indexOf(code)),
);

export function toBase64(bytes: Uint8Array): string {
  return decodeUtf8(base64Digits(bytes, BASE64_DIGITS).fill(PADDING, unpaddedLength(bytes)));
}

/** With the URL-safe alphabet and no padding. */
export function toBase64Url(bytes: Uint8Array): string {
  return decodeUtf8(base64Digits(bytes, BASE64_URL_DIGITS).subarray(0, unpaddedLength(bytes)));
}

function unpaddedLength(bytes: Uint8Array): number {
  return Math.ceil((bytes.length * 4) / 3);
}

function base64Digits(bytes: Uint8Array, alphabet: Uint8Array): Uint8Array {
  const digits = new Uint8Array(Math.ceil(bytes.length / 3) * 4);
  for (let from = 0, to = 0; from < bytes.length; from += 3, to += 4) {
    const group = ((bytes[from] as number) << 16) | ((bytes[from + 1] ?? 0) << 8) | (bytes[from + 2] ?? 0);
    digits[to] = alphabet[group >> 18] as number;
    digits[to + 1] = alphabet[(group >> 12) & 63] as number;
    digits[to + 2] = alphabet[(group >> 6) & 63] as number;
    digits[to + 3] = alphabet[group & 63] as number;
  }
  return digits;
}

/** Reads either alphabet, padded or not. It never throws: other characters, such as line ends, are skipped. */
export function fromBase64(text: string): Uint8Array {
  // Decoded in place, since the bytes are fewer than the digits.
  const codes = encodeUtf8(text);
  let length = 0;
  let pending = 0;
  let pendingBits = 0;
  for (let index = 0; index < codes.length; index++) {
    const code = codes[index] as number;
    if (code === PADDING) break;
    const value = BASE64_VALUES[code] as number;
    if (value < 0) continue;
    pending = (pending << 6) | value;
    pendingBits += 6;
    if (pendingBits >= 8) {
      pendingBits -= 8;
      codes[length++] = pending >> pendingBits;
    }
  }
  return codes.slice(0, length);
}
