import { nameOf } from '../../../files/content/paths.js';
import { isTelling } from './common-words.js';
import type { EventTerm, EventWords } from './event-words.js';
import { ENDING_STRENGTH } from './terms.js';
import { ROOT, type WordIndex } from './word-index.js';
import { isUnspaced, wordsOf } from './words.js';

/** A name usually leads with what sets it apart, as in "Meridian Water". */
const FIRST_WORD_WEIGHT = 2;
/** The least fit that makes a match, as a rule. */
const MIN_FIT = 0.95;
/** The same for one word that is written as a name, and for one that may well be just a word. */
const MIN_FIT_OF_NAME = 0.85;
const MIN_FIT_OF_WORD = 1.55;
/** One word must be this much of a name: "Smith" may mean `John Smith`, but "car" does not mean `Station car park`. */
const MIN_SHARE_OF_NAME = 0.3;
const LARGE_FOLDER_SHARE = 0.06;

/** Whether a set of an event's terms is enough to mean a node. "School run" does not mean `Riverside School annex`. */
export function isMeant(id: number, set: number, words: EventWords, index: WordIndex): boolean {
  return fitOf(id, set, words, index) >= minFitOf(id, words.termsIn(set), index);
}

/** The folders above a match that the event means too, the nearest first. The match speaks for them, so no more is asked. */
export function meantFoldersAbove(id: number, words: EventWords, index: WordIndex): number[] {
  const folders: number[] = [];
  for (let folder = index.parents[id] as number; folder !== ROOT; folder = index.parents[folder] as number)
    if (fitOf(folder, words.sets[folder] as number, words, index) >= MIN_FIT_OF_NAME) folders.push(folder);
  return folders;
}

/** The share of a node's name that some terms make up, plus the share that they make up of a phrase of the event. */
function fitOf(id: number, set: number, words: EventWords, index: WordIndex): number {
  if ((set & words.telling) === 0) return 0;
  const terms = words.termsIn(set & words.telling);
  const name = nameOf(index.pathOf(id));
  let [all, found, surest] = [0, 0, 0];
  for (const word of wordsOf(index.isFolder(id) ? name : name.replace(/(?<=.)\.\w+$/, ''))) {
    const strength = Math.max(...terms.map(({ forms }) => forms.get(word) ?? 0));
    // Nobody says a job's number or a date along with its name.
    if (strength === 0 && (word < 'a' || !isTelling(word))) continue;
    const weight = index.rarityOf(word) * (all === 0 ? FIRST_WORD_WEIGHT : 1);
    all += weight;
    found += weight * strength;
    surest = Math.max(surest, strength);
  }
  // Starting alike is not enough by itself: "pass" is not "passport".
  if (surest === 0 || (terms.length === 1 && (surest < ENDING_STRENGTH || found < MIN_SHARE_OF_NAME * all)))
    return 0;
  return found / all + words.shareOfPhrase(set & words.telling);
}

function minFitOf(id: number, terms: readonly EventTerm[], index: WordIndex): number {
  const telling = terms.filter((term) => term.isTelling);
  // These scripts have no capitals to mark a name, and one name of three characters makes two terms.
  if (index.isFolder(id) && telling.every(({ word }) => isUnspaced(word))) return MIN_FIT_OF_NAME;
  const [only, ...others] = telling;
  if (!only || others.length > 0) return MIN_FIT;
  // A word in passing, or a guest's first name, is too little to pick one file.
  if (!index.isFolder(id)) return only.field === 'title' ? MIN_FIT_OF_WORD : Infinity;
  if (only.isName) return MIN_FIT_OF_NAME;
  const isLarge = (index.fileCounts[id] as number) > LARGE_FOLDER_SHARE * index.fileCount;
  return terms.length === 1 && (isLarge || only.field === 'description') ? MIN_FIT_OF_WORD : MIN_FIT;
}
