// A file in a legacy character set is never converted, so that the browser reads it just as it did online. Markup is
// ASCII in all of those sets, so the file can be searched and edited while its other bytes are carried along.
import { ensureString } from 'ensure-string';
import { KiB } from '../../model/limits.js';
import { decodeUtf8, encodeUtf8 } from '../../util/bytes.js';

/** A byte above 127 is carried as this plus its value, which is a private character ("x-user-defined" in HTML). */
const BYTE_BASE = 0xf700;
const CARRIED_BYTE = /[\uf780-\uf7ff]/g;
/** In a set such as Shift_JIS, the second byte of a character may look like ASCII. */
const CARRIED_WORD = /[\uf780-\uf7ff][\uf780-\uf7ff -~]*/g;
/** Browsers heed a `<meta charset>` anywhere in the head, and not only in the first 1,024 bytes. */
const MAX_HEAD_BYTES = 256 * KiB;
const HEAD_PARTS =
  /<!--[\s\S]*?(?:-->|$)|<script[\s\S]*?(?:<\/script|$)|(<body\b)|<(?:meta[^<>]*[\s;]charset|\?xml[^<>]*encoding)\s*=\s*["']?([\w:-]+)/gi;

export interface Source {
  readonly text: string;
  /** Undefined if the file names none, which leaves the choice to the browser. */
  readonly charset: string | undefined;
}

/** The text of a page, style sheet or script. One in UTF-16 comes out as if it had been UTF-8. */
export function readSource(bytes: Uint8Array, contentType: string | undefined, isHtml: boolean): Source {
  const charset = charsetOf(bytes, contentType, isHtml);
  if (charset?.startsWith('utf-'))
    return { text: ensureString(bytes, { encoding: charset }), charset: 'utf-8' };
  const codes = new Uint16Array(bytes);
  for (let index = 0; index < codes.length; index++) {
    const byte = codes[index] as number;
    if (byte > 127) codes[index] = BYTE_BASE + byte;
  }
  return { text: new TextDecoder('utf-16le').decode(codes), charset };
}

/** Undoes `readSource`. A character that an edit has brought into a legacy set is written as a reference. */
export function writeSource({ text, charset }: Source): Uint8Array {
  if (charset === 'utf-8') return encodeUtf8(text);
  return bytesOf(
    text.replace(/[^\p{ASCII}\uf780-\uf7ff]/gu, (character) => `&#${character.codePointAt(0)};`),
  );
}

/** An address from a source, as a browser asks for it: the path goes out as UTF-8, and the query in the file's own bytes. */
export function asRequested(address: string, charset: string | undefined): string {
  if (charset === 'utf-8') return address;
  return address
    .replace(/\?.*/, (query) =>
      query.replace(
        CARRIED_BYTE,
        (byte) => `%${(byte.charCodeAt(0) - BYTE_BASE).toString(16).toUpperCase()}`,
      ),
    )
    .replace(CARRIED_WORD, (word) =>
      // Unless it streams, Node 20 reads Windows-1252 as Latin-1.
      new TextDecoder(charset ?? 'windows-1252').decode(bytesOf(word), { stream: true }),
    );
}

/** As a browser finds it: by a byte-order mark, then the header, then what the file says of itself. */
function charsetOf(bytes: Uint8Array, contentType: string | undefined, isHtml: boolean): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 100));
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (/^(\xff\xfe|\xfe\xff)/.test(start)) return start[0] === '\xff' ? 'utf-16le' : 'utf-16be';
  const ownLabel = (): string | undefined =>
    isHtml ? labelInHead(bytes) : /^@charset "([\w:-]+)"/.exec(start)?.[1];
  return (
    charsetNamed(/charset="?([\w:-]+)/i.exec(contentType ?? '')?.[1]) ??
    charsetNamed(ownLabel()?.replace(/^utf-16.*/i, 'utf-8')) ??
    // Only UTF-8 gives fewer characters than bytes here. Chromium would never guess it.
    (ensureString(bytes).length < bytes.length ? 'utf-8' : undefined)
  );
}

function labelInHead(bytes: Uint8Array): string | undefined {
  for (const [, body, label] of decodeUtf8(bytes.subarray(0, MAX_HEAD_BYTES)).matchAll(HEAD_PARTS))
    if (body || label) return label;
  return undefined;
}

/** A browser passes over a label that it does not know, too. */
function charsetNamed(label: string | undefined): string | undefined {
  try {
    return label && new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

function bytesOf(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  // Only the low byte of each code is stored, which takes the base off again.
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}
