import { ensureString } from 'ensure-string';
import { InputError } from '../model/errors.js';

/** A zero byte gives a binary file away, unless it stands in quotes, as it may in a Turtle literal. */
const BINARY_START = /^(PK\p{Cc}{2}|[^"']{0,4096}\0|.\0.\0)/u;

/** Decodes text that was saved as UTF-8, as UTF-16 with a byte-order mark, or as Windows-1252. */
export function decodeText(bytes: Uint8Array, file?: string): string {
  const text = ensureString(bytes);
  if (BINARY_START.test(text))
    throw new InputError('this is not a text file; export or save it as text (UTF-8)', { file });
  // Node 20 decodes Windows-1252 as Latin-1, which has control characters in place of € and the curly quotes.
  return text.length === bytes.length ? text.replace(/[\x80-\x9f]/g, toWindows1252) : text;
}

/** A decoder that streams does not have the fault. */
function toWindows1252(control: string): string {
  return new TextDecoder('windows-1252').decode(Uint8Array.of(control.charCodeAt(0)), { stream: true });
}
