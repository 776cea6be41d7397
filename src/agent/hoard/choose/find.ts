import { Heap, type HeapNode } from '../../../util/heap.js';
import { type Term, termsOf } from './terms.js';
import { MIN_PREFIX, type WordIndex } from './word-index.js';
import { isUnspaced } from './words.js';

/** A word counts this much when it is only the start of a name's word, or lies inside one. */
const START_STRENGTH = 0.6;
const INSIDE_STRENGTH = 0.3;
/** A word in a folder's name keeps this share of its strength at each level down. */
const FOLDER_STRENGTH = 0.7;
/** Of two names that have the same words, the shorter has fewer others, and comes first. */
const COST_PER_WORD = 0.002;
const MAX_TERMS = 16;

/** The files whose paths have all the words of a text, best first. */
export function findFiles(index: WordIndex, text: string, limit: number): string[] {
  const [scores, ...others] = termsOf(text, index)
    .slice(0, MAX_TERMS)
    .map((term) => index.strengthsOf(formsOf(term, index), FOLDER_STRENGTH));
  if (!scores) return [];
  for (const strengths of others) addWhereBoth(scores, strengths);
  return bestFiles(scores, index, limit);
}

/** People search with part of a word too. */
function formsOf({ word, forms }: Term, index: WordIndex): Map<string, number> {
  for (const other of index.wordsAround(word)) {
    if (forms.has(other)) continue;
    if (other.startsWith(word)) forms.set(other, START_STRENGTH);
    else if (word.length >= MIN_PREFIX || isUnspaced(word)) forms.set(other, INSIDE_STRENGTH);
  }
  return forms;
}

function addWhereBoth(scores: Float32Array, strengths: Float32Array): void {
  for (let id = 0; id < scores.length; id++) {
    const score = scores[id] as number;
    if (score > 0) scores[id] = strengths[id] === 0 ? 0 : score + (strengths[id] as number);
  }
}

function bestFiles(scores: Float32Array, index: WordIndex, limit: number): string[] {
  const best = new Heap<string>();
  let least = -Infinity;
  for (let id = 1; id < scores.length; id++) {
    const score = scores[id] as number;
    if (score === 0) continue;
    const rank = score - COST_PER_WORD * (index.wordCounts[id] as number);
    if (rank <= least || !index.fileCounts[id] || index.isFolder(id)) continue;
    best.push(index.pathOf(id), rank);
    if (best.size > limit) best.remove(best.peek() as HeapNode<string>);
    if (best.size === limit) least = best.peek()?.priority ?? Infinity;
  }
  const paths: string[] = [];
  for (let worst = best.peek(); worst; worst = best.peek()) {
    paths.push(worst.item);
    best.remove(worst);
  }
  return paths.reverse();
}
