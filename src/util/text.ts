import { closest, distance } from 'fastest-levenshtein';

/** Makes text from a file or a peer safe for a terminal: control and direction characters are spelt out. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** `; did you mean "x"?` if one of `known` is near enough to `word`, else nothing. */
export function didYouMean(word: string, known: readonly string[]): string {
  if (known.length === 0 || word.length > 100) return '';
  const lower = known.map((name) => name.toLowerCase());
  const best = closest(word.toLowerCase(), lower);
  const near = distance(word.toLowerCase(), best) <= Math.max(2, Math.floor(word.length / 3));
  return near ? `; did you mean "${known[lower.indexOf(best)]}"?` : '';
}

/** Text that is all below the combining marks is in NFC already. */
const MAY_NEED_COMPOSING = /[\u0300-\uffff]/;

/** The composed form (NFC), in which names are compared: macOS and some exports write "é" as "e" and an accent. */
export function toNfc(text: string): string {
  return MAY_NEED_COMPOSING.test(text) ? text.normalize('NFC') : text;
}

/** The form in which topics, and the names that rules test, are compared. */
export function foldName(name: string): string {
  return toNfc(name).toLowerCase();
}

/** Such as `1 file` or `1,200 files`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

const MAX_NAMES = 3;
const MAX_NAME_CHARACTERS = 100;

/** The first few names, and how many more there are. */
export function listOf(names: readonly string[]): string {
  const shown = names
    .slice(0, MAX_NAMES)
    .map((name) => (name.length > MAX_NAME_CHARACTERS ? `${name.slice(0, MAX_NAME_CHARACTERS)}…` : name));
  return shown.join(', ') + (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '');
}
