import { isFiller, isTelling } from './common-words.js';
import { termsOf } from './terms.js';
import type { CalendarEvent } from './types.js';
import type { WordIndex } from './word-index.js';
import { isUnspaced, wordsOf } from './words.js';

/** How far each part of an event is trusted to say what it is about. */
const FIELD_WEIGHTS = { title: 1, location: 0.8, guests: 0.6, description: 0.6 } as const;
const EVERYDAY_WEIGHT = 0.55;
/** In a script without spaces, about half of the pairs of characters lie across two words, and no name has those. */
const UNKNOWN_PAIR_COUNT = 0.5;
/** A set of terms is the bits of one number. */
const MAX_TERMS = 31;
/** A path asks for its end alone, and not for the folders on the way. A title may also say "Acme/Meridian call". */
const ANY_PATH = /(?<!\S)\S+[/\\]\S+/g;
const FILE_PATH = /(?<!\S)[^\s/\\]+[/\\]\S*[./\\]\S+/g;
const LOWER_CASE_WORD = /(?<![\p{L}\p{M}'’])\p{Ll}[\p{Ll}\p{M}]*(?!\p{L})/gu;

export type Field = keyof typeof FIELD_WEIGHTS;

export interface EventTerm {
  readonly word: string;
  readonly forms: ReadonlyMap<string, number>;
  readonly field: Field;
  readonly isTelling: boolean;
  /** Whether it is written as a name is, with a capital, or is a guest's. */
  readonly isName: boolean;
  /** Rare words weigh most. */
  readonly weight: number;
}

/** A title, a location, a guest or a line of a description, as its telling words and what each counts for. */
interface Phrase {
  readonly field: Field;
  readonly words: ReadonlyMap<string, number>;
}

/** Lays an event's words over the tree: which of them each path has, and how much they weigh together. */
export class EventWords {
  /** For each node, the set of terms in its path. */
  readonly sets: Int32Array;
  readonly scores: Float32Array;
  /** The set of the terms that can make a match. */
  readonly telling: number = 0;
  private readonly terms: EventTerm[];
  private readonly phrases: Phrase[] = [];

  constructor(
    event: CalendarEvent,
    private readonly index: WordIndex,
  ) {
    this.terms = this.read(event);
    this.sets = new Int32Array(index.size);
    this.scores = new Float32Array(index.size);
    for (const [bit, { forms, weight, isTelling }] of this.terms.entries()) {
      if (isTelling) this.telling |= 1 << bit;
      this.add(index.strengthsOf(forms), bit, weight);
    }
  }

  termsIn(set: number): EventTerm[] {
    return this.terms.filter((_, bit) => set & (1 << bit));
  }

  /** The largest share of one phrase's telling words that a set of terms has, weighed by the phrase's field. */
  shareOfPhrase(set: number): number {
    const terms = this.termsIn(set);
    const shares = this.phrases.map(({ field, words }) => {
      const found = terms.reduce((sum, { word }) => sum + (words.get(word) ?? 0), 0);
      const all = [...words.values()].reduce((sum, count) => sum + count);
      return (FIELD_WEIGHTS[field] * found) / all;
    });
    return Math.max(0, ...shares);
  }

  private add(strengths: Float32Array, bit: number, weight: number): void {
    const { sets, scores } = this;
    for (let id = 1; id < strengths.length; id++) {
      const strength = strengths[id] as number;
      if (strength === 0) continue;
      sets[id] = (sets[id] as number) | (1 << bit);
      scores[id] = (scores[id] as number) + weight * strength;
    }
  }

  private read(event: CalendarEvent): EventTerm[] {
    const terms = new Map<string, EventTerm>();
    for (const [field, text] of textsOf(event)) {
      const words = new Map<string, number>();
      const names = new Set(wordsOf(text.replace(LOWER_CASE_WORD, '')));
      for (const { spelling, word, forms } of termsOf(text, this.index)) {
        if (isFiller(word) || this.index.nodesWith(word).some((id) => this.index.isWholeTree(id))) continue;
        // The 14 of "2026-014" is a job's number.
        const telling = isTelling(word) || /^\d{3}$/.test(spelling);
        if (telling) words.set(word, forms.size === 0 && isUnspaced(word) ? UNKNOWN_PAIR_COUNT : 1);
        if (forms.size === 0 || terms.has(word)) continue;
        const sure = [...forms.keys()].filter((form) => forms.get(form) === 1);
        const rarity = Math.min(
          ...(sure.length > 0 ? sure : [...forms.keys()]).map((form) => this.index.rarityOf(form)),
        );
        const weight = FIELD_WEIGHTS[field] * rarity * (telling ? 1 : EVERYDAY_WEIGHT);
        terms.set(word, {
          word,
          forms,
          field,
          isTelling: telling,
          isName: field === 'guests' || names.has(word),
          weight,
        });
      }
      if (words.size > 0) this.phrases.push({ field, words });
    }
    return [...terms.values()].sort((a, b) => b.weight - a.weight).slice(0, MAX_TERMS);
  }
}

function textsOf({ title, location = '', guests = [], mentions = [] }: CalendarEvent): [Field, string][] {
  // A guest's name and firm may each name a folder. The rest of the address repeats the name, or is a country.
  const ofGuests = guests.flatMap((guest) => [
    guest.replace(/\S*@\S*/, ''),
    /@(\S+)\./.exec(guest)?.[1] ?? '',
  ]);
  return [
    ['title', title.replace(FILE_PATH, '')],
    ['location', location],
    ...ofGuests.map((text): [Field, string] => ['guests', text]),
    ...mentions.map((text): [Field, string] => ['description', text.replace(ANY_PATH, '')]),
  ];
}
