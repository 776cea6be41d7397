const fold = (text: string): string => text.normalize('NFC').toLowerCase();

/** Whether a text holds every word of the search. */
export function matcherOf(search: string): (text: string) => boolean {
  const words = fold(search).split(/\s+/);
  return (text) => words.every((word) => fold(text).includes(word));
}
