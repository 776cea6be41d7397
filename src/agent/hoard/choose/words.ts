/** These scripts put no space between words, or join endings to them, so they are compared by pairs of characters. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const IS_UNSPACED = new RegExp(`^[${UNSPACED}]`, 'u');
const WORD = new RegExp(String.raw`[${UNSPACED}]+|\p{N}+|(?:(?![${UNSPACED}])[\p{L}\p{M}])+`, 'gu');
const CAMEL_HUMP = /(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu}{2})(?=\p{Lu}\p{Ll}{2})/gu;
/** The same two for ASCII, which most names are, and which is several times faster to search. */
const ASCII_WORD = /\d+|[A-Z]{2,}(?=[A-Z][a-z]{2})|[A-Z]+[a-z]*|[a-z]+/g;
/** These marks are inside a word: O'Brien, R&D, AT&T. */
const JOINER = /['’]|&(?<=\b[a-z]{1,2}&)(?=[a-z]\b)/gi;
const NOT_ASCII = /[^ -~]/;

/** Unicode does not count these as a letter and an accent. */
const PLAIN_LETTERS: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ı: 'i',
  ς: 'σ',
};

/** Short forms that are not simply the first four or more letters of their word. */
const SHORT_FORMS = new Map(
  `st:street str:street rd:road ave:avenue ln:lane sq:square blvd:boulevard mt:mount bldg:building apt:apartment
  dept:department mtg:meeting mgmt:management mgr:manager dwg:drawing drg:drawing rpt:report inv:invoice acct:account
  doc:document pic:picture img:image req:requirement ref:reference rev:revision ver:version qtr:quarter wk:week
  yr:year govt:government intl:international ltd:limited dev:development ops:operation app:application
  appt:appointment agmt:agreement ch:chapter lec:lecture hw:homework uni:university lab:laboratory spec:specification
  jan:january feb:february mar:march apr:april jun:june jul:july aug:august sep:september sept:september oct:october
  nov:november dec:december`
    .split(/\s+/)
    .map((pair) => pair.split(':') as [string, string]),
);

/** Splits a text into words in lower case and without accents, as they are spelt. */
export function spellingsOf(text: string): string[] {
  const joined = text.replace(JOINER, '');
  if (!NOT_ASCII.test(joined)) return (joined.match(ASCII_WORD) ?? []).map((word) => word.toLowerCase());
  const plain = joined
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC')
    .replace(CAMEL_HUMP, ' ')
    .toLowerCase()
    .replace(/[ßæœøłđıς]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
  return (plain.match(WORD) ?? []).flatMap((word) => (isUnspaced(word) ? pairsOf(word) : word));
}

/** The form in which words are compared. It need not be a word: it is only the same for singular and plural. */
export function stemOf(spelling: string): string {
  if (spelling < 'a') return spelling[0] === '0' ? spelling.replace(/^0+(?=.)/, '') : spelling;
  const singular =
    spelling.length < 4 || !/[es]$/.test(spelling)
      ? spelling
      : spelling
          .replace(/ies?$/, 'y')
          .replace(/(?<=[sxz]|[cs]h)es?$/, '')
          .replace(/(?<=..[^s])s$/, '');
  const long = SHORT_FORMS.get(spelling) ?? SHORT_FORMS.get(singular) ?? singular;
  // Müller is also written Mueller.
  return /[aou]e./.test(long) ? long.replace(/([aou])e(?=.)/g, '$1') : long;
}

export function wordsOf(text: string): string[] {
  return spellingsOf(text).map(stemOf);
}

export function isUnspaced(word: string): boolean {
  return IS_UNSPACED.test(word);
}

function pairsOf(run: string): string[] {
  const characters = [...run];
  return characters.length < 2 ? characters : characters.slice(1).map((next, at) => characters[at] + next);
}
