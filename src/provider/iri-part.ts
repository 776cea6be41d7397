import { encodeUtf8, toHex } from '../util/bytes.js';

/** Makes any text fit for one segment of an IRI, leaving letters of every script as they are. */
export function iriPart(text: string): string {
  return text
    .normalize('NFC')
    .replace(/[^\p{L}\p{M}\p{N}._~-]/gu, (character) =>
      toHex(encodeUtf8(character)).toUpperCase().replace(/../g, '%$&'),
    );
}
