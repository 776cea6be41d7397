import type { EventWords, Field } from './event-words.js';
import { isMeant, meantFoldersAbove } from './meant.js';
import { ROOT, type WordIndex } from './word-index.js';

/** Words that fit more places than this equally well, as "drawings" does in every project, point at none of them. */
const MAX_TIES = 3;
/** Only this many of the best sets of terms are looked at. */
const MAX_SETS = 64;
const MAX_NODES_PER_SET = 256;
/** A second folder is meant too if the event's words for it weigh this share of those for the first. */
const NEARLY_AS_GOOD = 0.75;

/** A file or folder that an event points at. */
export interface Match {
  readonly id: number;
  /** Whether the event spells out its name. */
  readonly isNamed: boolean;
  /** The part of the event that points at it. */
  readonly field: Field;
}

/**
 * What an event points at, best first. `named` has the nodes for each name that it spells out. Each of its words is
 * spent on the path that has the most of them, so "Cold Store RAMS" does not also mean another project's RAMS.
 */
export function matchesOf(words: EventWords, named: readonly number[][], index: WordIndex): Match[] {
  const { sets, scores } = words;
  const matches = new Map<number, Match>();
  let spent = 0;
  const accept = (id: number, isNamed: boolean): void => {
    const field = words.termsIn((sets[id] as number) & words.telling)[0]?.field ?? 'title';
    if (!matches.has(id)) matches.set(id, { id, isNamed, field });
    spent |= sets[id] as number;
  };

  for (const nodes of named) for (const id of singledOut(nodes, words, index)) accept(id, true);
  for (const [set, nodes] of groupsOf(words, index)) {
    const fresh = set & ~spent;
    if ((fresh & words.telling) === 0) continue;
    // Under a folder that the event means, the words that were spent on the folder count again.
    const fit = nodes.slice(0, MAX_NODES_PER_SET).filter((id) => {
      const isInMatch = meantFoldersAbove(id, words, index).length > 0;
      return isMeant(id, isInMatch ? set : fresh, words, index);
    });
    const folders = fit.filter((id) => index.isFolder(id));
    const best = fit.length > MAX_TIES && folders.length > 0 ? folders : fit;
    // Many files in one folder are one place, such as the revisions of a drawing.
    const places = new Set(best.map((id) => (index.isFolder(id) ? id : index.parents[id])));
    if (places.size > MAX_TIES) continue;
    for (const id of best.sort((a, b) => (scores[b] as number) - (scores[a] as number))) accept(id, false);
  }
  // The rest of a project comes after the file that was asked for in it.
  for (const { id } of [...matches.values()])
    for (const folder of meantFoldersAbove(id, words, index)) accept(folder, false);
  return [...matches.values()];
}

/** Of the files that share a name, those in a folder that the event points at, or else all. */
function singledOut(nodes: readonly number[], words: EventWords, index: WordIndex): readonly number[] {
  if (nodes.length < 2) return nodes;
  const scores = nodes.map((id) => words.scores[meantFoldersAbove(id, words, index)[0] ?? ROOT] as number);
  const best = scores.reduce((a, b) => Math.max(a, b));
  return nodes.filter((_, at) => (scores[at] as number) >= best * NEARLY_AS_GOOD);
}

/** The nodes whose own names add a telling term to their paths, by their paths' terms, with the weightiest first. */
function groupsOf({ sets, scores, telling }: EventWords, index: WordIndex): [number, number[]][] {
  const groups = new Map<number, { nodes: number[]; score: number }>();
  sets.forEach((set, id) => {
    const added = set & ~(sets[index.parents[id] as number] as number);
    if ((added & telling) === 0 || !index.fileCounts[id]) return;
    const group = groups.get(set) ?? { nodes: [], score: 0 };
    groups.set(set, group);
    group.nodes.push(id);
    group.score = Math.max(group.score, scores[id] as number);
  });
  return [...groups]
    .sort(([, a], [, b]) => b.score - a.score)
    .slice(0, MAX_SETS)
    .map(([set, { nodes }]) => [set, nodes]);
}
