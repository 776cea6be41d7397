import { decodeText } from '../../formats/text-file.js';
import { MiB } from '../../model/limits.js';

export const MAX_CALENDAR_BYTES = 32 * MiB;

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;

/**
 * Decodes an .ics file. Long lines are folded by counting bytes, and some programs fold in the middle of a UTF-8
 * character (RFC 5545, 3.1). Such a fold is first moved behind the character, which keeps the line numbers.
 */
export function decodeCalendar(bytes: Uint8Array, file: string): string {
  return decodeText(withWholeCharacters(bytes), file);
}

function withWholeCharacters(folded: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(folded);
  for (let index = 1; index < bytes.length; index++) {
    // Only a fold that follows a byte of a longer character can be inside one.
    if ((bytes[index - 1] as number) < 0x80) continue;
    const end = endOfFolds(bytes, index);
    const next = bytes[end] ?? 0;
    if (end === index || (next & 0xc0) !== 0x80) continue;
    bytes.copyWithin(index + 1, index, end);
    bytes[index] = next;
  }
  return bytes;
}

/** A character has at most four bytes, and so three folds. */
const MAX_FOLDS = 3;

function endOfFolds(bytes: Uint8Array, start: number): number {
  let end = start;
  for (let folds = 0; folds < MAX_FOLDS; folds++) {
    let next = end;
    while (bytes[next] === CR || bytes[next] === LF) next++;
    if (bytes[next - 1] !== LF || (bytes[next] !== SPACE && bytes[next] !== TAB)) break;
    end = next + 1;
  }
  return end;
}
