import { distance } from 'fastest-levenshtein';
import { localNameOf, type Rdf } from '../../formats/rdf/base.js';
import { DP, namespaceOf, RDF, type Term } from '../../model/terms.js';
import { didYouMean, toNfc } from '../../util/text.js';
import {
  CLASS_NAMES,
  type ClassName,
  classOf,
  isKnownIn,
  isPublic,
  type Property,
  propertyOf,
  SPELLINGS,
} from '../vocabulary.js';
import { type ProblemList, ProfileNode } from './node.js';

const TYPE = `${RDF}type`;

/** Properties that give away the class of a node with no type. */
const IMPLIED_CLASSES: Partial<Record<Property, ClassName>> = {
  start: 'Slot',
  startHrs: 'Slot',
  days: 'Slot',
  needs: 'Activity',
  file: 'Activity',
  page: 'Activity',
  sparql: 'Activity',
  topic: 'Activity',
  private: 'Activity',
  likes: 'Profile',
  dislikes: 'Profile',
  belief: 'Profile',
};

/** A file's triples, grouped by subject and put in the vocabulary's terms. */
export class ProfileGraph {
  private readonly nodes = new Map<Term, ProfileNode>();
  /** The namespaces in which this file writes the vocabulary. */
  private readonly own = new Set([DP]);

  constructor(
    { quads, lines, predicateLines }: Rdf,
    private readonly problems: ProblemList,
  ) {
    const meanings = new Map<Term, Property | undefined>();
    for (const [, predicate, object] of quads) {
      if (predicate === TYPE) this.claim(object, classOf(object) !== undefined);
      else if (!meanings.has(predicate)) meanings.set(predicate, propertyOf(predicate));
    }
    for (const [predicate, property] of meanings)
      this.claim(predicate, property === 'activity' || property === 'needs' || property === 'slot');
    const owned = new Set([...meanings.keys()].filter((predicate) => this.own.has(namespaceOf(predicate))));

    for (const [index, [subject, predicate, object]] of quads.entries()) {
      const line = Math.max(1, lines[index] ?? 1);
      const node = this.get(subject) ?? new ProfileNode(subject, line, problems);
      this.nodes.set(toNfc(subject), node);
      node.line = Math.min(node.line, line);
      const [property, own] = [meanings.get(predicate), owned.has(predicate)];
      if (predicate === TYPE) this.setClass(node, object, line);
      else if (property && (own || isPublic(predicate)))
        node.add(property, { term: object, line, predicate, own });
      else if (own) this.misspelt(node, predicate, 'property', predicateLines?.[index] ?? line);
    }
    for (const node of this.nodes.values()) node.className ??= impliedClass(node);
  }

  get(term: Term): ProfileNode | undefined {
    return this.nodes.get(toNfc(term));
  }

  all(className?: ClassName): ProfileNode[] {
    return [...this.nodes.values()].filter((node) => className === undefined || node.className === className);
  }

  private claim(term: Term, isVocabulary: boolean): void {
    if (isVocabulary && !isPublic(term)) this.own.add(namespaceOf(term));
  }

  private setClass(node: ProfileNode, type: Term, line: number): void {
    if (!this.own.has(namespaceOf(type))) return;
    const className = classOf(type);
    if (className) node.className ??= className;
    else this.misspelt(node, type, 'class', line);
  }

  /** Another namespace may have terms of its own, so there only a slip of the hand counts as a mistake. */
  private misspelt(node: ProfileNode, term: Term, kind: 'class' | 'property', line: number): void {
    if (this.problems.full) return;
    const [name, known] = [localNameOf(term), kind === 'class' ? CLASS_NAMES : SPELLINGS];
    const slip = nearMissOf(
      name,
      known.filter((each) => isKnownIn(term, each)),
    );
    if (slip === undefined && namespaceOf(term) !== DP) return;
    const hint = didYouMean(slip ?? name, known) || '; keep terms of your own in another namespace';
    this.problems.add(line, `"${name}" is not a ${kind} of a profile${hint}`);
    node.misspelt = true;
  }
}

function impliedClass(node: ProfileNode): ClassName | undefined {
  const own = [...node.values].filter(([, values]) => values.some((value) => value.own));
  const told = own.map(([property]) => IMPLIED_CLASSES[property]).find(Boolean);
  return told ?? (own.some(([property]) => property === 'zone') ? 'Profile' : undefined);
}

/** The known word that is one slip away: a letter wrong, missing, extra or out of place (two in a long word). */
export function nearMissOf(word: string, known: readonly string[]): string | undefined {
  const lower = word.toLowerCase();
  const letters = (text: string): string => [...text].sort().join('');
  return known.find((each) => {
    if (each.length < 4 || Math.abs(each.length - word.length) > 2) return false;
    const edits = distance(lower, each.toLowerCase());
    return edits <= 1 || (edits === 2 && (each.length > 7 || letters(lower) === letters(each.toLowerCase())));
  });
}
