import { isFiller } from './common-words.js';
import type { WordIndex } from './word-index.js';
import { spellingsOf, stemOf } from './words.js';

/** A word that only starts like another is less sure to mean it, unless little more than an ending is left over. */
const PREFIX_STRENGTH = 0.5;
export const ENDING_STRENGTH = 0.9;
const MIN_PART = 2;

/** A word that somebody wrote, and the words of the index that it may stand for, each with a strength up to 1. */
export interface Term {
  readonly spelling: string;
  readonly word: string;
  readonly forms: Map<string, number>;
}

/** The terms of a text, however it parts its words: "cold store" finds "coldstore", and the other way round. */
export function termsOf(text: string, index: WordIndex): Term[] {
  const spellings = spellingsOf(text).flatMap((spelling) => partsOf(spelling, index));
  return spellings.map((spelling, at) => {
    const word = stemOf(spelling);
    const forms = new Map<string, number>();
    for (const other of index.relativesOf(word)) {
      const isEnding = Math.abs(other.length - word.length) <= 3 && Math.min(other.length, word.length) >= 6;
      forms.set(other, isEnding ? ENDING_STRENGTH : PREFIX_STRENGTH);
    }
    const joined = [(spellings[at - 1] ?? '') + spelling, spelling + (spellings[at + 1] ?? '')];
    for (const form of [word, ...joined.filter((both) => !/\d/.test(both)).map(stemOf)])
      if (index.has(form)) forms.set(form, 1);
    return { spelling, word, forms };
  });
}

/** Splits a word that no name has into two that one name has side by side. */
function partsOf(spelling: string, index: WordIndex): string[] {
  if (spelling < 'a' || index.has(stemOf(spelling)) || isFiller(spelling)) return [spelling];
  for (let cut = MIN_PART; cut <= spelling.length - MIN_PART; cut++) {
    const parts = [spelling.slice(0, cut), spelling.slice(cut)];
    const [first, second] = parts.map(stemOf) as [string, string];
    if (!index.has(first) || !index.has(second)) continue;
    const withFirst = new Set(index.nodesWith(first));
    if (index.nodesWith(second).some((id) => withFirst.has(id))) return parts;
  }
  return [spelling];
}
