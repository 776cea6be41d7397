import { InputError } from '../model/errors.js';
import { toHex, utf8Length } from '../util/bytes.js';

const SNIFFED_CHARACTERS = 4096;

/**
 * Decodes text as it was saved: by its byte-order mark or the zero bytes of UTF-16 and UTF-32, else as UTF-8 if
 * it is that, else in the encoding that an XML declaration names, else as Windows-1252.
 */
export function decodeText(bytes: Uint8Array, file?: string): string {
  const text = decode(bytes, file).replace(/^\ufeff+/, '');
  if (isBinary(text, bytes)) {
    throw new InputError('this is not a text file; export or save it as text (UTF-8)', { file });
  }
  return text;
}

/** A zero byte gives a binary file away, unless it stands in quotes in sound UTF-8, as a Turtle literal may. */
function isBinary(text: string, bytes: Uint8Array): boolean {
  if (text.startsWith('PK\u0003\u0004')) return true;
  const zero = text.slice(0, SNIFFED_CHARACTERS).indexOf('\0');
  return zero >= 0 && (!/["']/.test(text.slice(0, zero)) || utf8Length(text) > bytes.length);
}

function decode(bytes: Uint8Array, file: string | undefined): string {
  const start = toHex(bytes.subarray(0, 4));
  if (/^(fffe0000|..000000)/.test(start)) return decodeUtf32(bytes, 'little-endian');
  if (/^(0000feff|000000..)/.test(start)) return decodeUtf32(bytes, 'big-endian');
  if (/^(fffe|..00..00)/.test(start)) return new TextDecoder('utf-16le').decode(bytes);
  if (/^(feff|00..00..)/.test(start)) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return decodeOtherThanUnicode(bytes, file);
  }
}

function decodeOtherThanUnicode(bytes: Uint8Array, file: string | undefined): string {
  // One character for each byte. No `TextDecoder` label promises that, but widening the bytes to UTF-16 does.
  const latin1 = new TextDecoder('utf-16le').decode(new Uint16Array(bytes));
  const declared = /^\s*<\?xml[^>]{0,200}encoding\s*=\s*["']([\w.:-]+)/.exec(latin1)?.[1];
  if (declared && !/^(utf|iso-?8859-?1$|latin-?1|(windows|cp)-?1252|us-ascii)/i.test(declared)) {
    try {
      return new TextDecoder(declared).decode(bytes);
    } catch {
      throw new InputError(`the encoding "${declared}" is unknown; save the file as UTF-8`, {
        file,
        line: 1,
      });
    }
  }
  return decodeWindows1252(latin1, file);
}

// Bytes 0x80 to 0x9f. Some Node 20 releases decode "windows-1252" as Latin-1, which has controls there.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** The bytes of a UTF-8 character, each read as one Latin-1 character. */
const UTF8_CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

function decodeWindows1252(latin1: string, file: string | undefined): string {
  const refuse = (problem: string, index: number): never => {
    throw new InputError(problem, { file, line: latin1.slice(0, index).split('\n').length });
  };
  const strays = latin1.replace(UTF8_CHARACTER, (bytes) => ' '.repeat(bytes.length));
  // Windows-1252 text can look like UTF-8 here and there by accident (ß before a closing quote), but not mostly.
  if (highBytes(strays) * 3 <= highBytes(latin1) || latin1.startsWith('\xef\xbb\xbf')) {
    refuse(
      'the file is UTF-8 but this line is not; retype its accented letters',
      strays.search(/[\x80-\xff]/),
    );
  }
  // Western text has its accents one or two at a time. A longer run means another script's code page.
  const foreign = latin1.search(/[\x80-\xff]{4}/);
  if (foreign >= 0) refuse('the text is neither UTF-8 nor Windows-1252; save the file as UTF-8', foreign);
  return latin1.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252.charAt(character.charCodeAt(0) - 0x80));
}

function highBytes(latin1: string): number {
  return utf8Length(latin1) - latin1.length;
}

function decodeUtf32(bytes: Uint8Array, order: 'little-endian' | 'big-endian'): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const code = view.getUint32(at, order === 'little-endian');
    text += code > 0x10ffff ? '\0' : String.fromCodePoint(code);
  }
  return text;
}
