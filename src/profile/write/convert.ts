import type { Prefixes, Quad, Term } from '../../model/terms.js';
import type { Description, Value } from './compose.js';
import { TurtleDocument } from './document.js';

const MAX_INLINE_DEPTH = 8;

/** Writes triples as Turtle for people: grouped by subject, a blank node in place if it is used once. */
export function toTurtle(quads: readonly Quad[], prefixes: Prefixes): string {
  const said = new Map<Term, Map<Term, Set<Term>>>();
  const uses = new Map<Term, number>();
  for (const [subject, predicate, object] of quads) {
    const properties = said.get(subject) ?? new Map<Term, Set<Term>>();
    said.set(subject, properties.set(predicate, (properties.get(predicate) ?? new Set<Term>()).add(object)));
    uses.set(object, (uses.get(object) ?? 0) + 1);
  }
  const labels = new Map<Term, Term>();
  const written = new Set<Term>();
  const fitsInline = (term: Term): boolean => term.startsWith('_:') && uses.get(term) === 1;
  const named = (term: Term): Term => {
    if (term.startsWith('_:') && !labels.has(term)) labels.set(term, `_:b${labels.size}`);
    return labels.get(term) ?? term;
  };
  const describe = (subject: Term, depth: number): Description['properties'] => {
    written.add(subject);
    const value = (term: Term): Value =>
      fitsInline(term) && !written.has(term) && depth < MAX_INLINE_DEPTH
        ? { properties: describe(term, depth + 1) }
        : named(term);
    return [...(said.get(subject) ?? [])].map(([predicate, objects]) => [predicate, [...objects].map(value)]);
  };

  const document = new TurtleDocument('');
  for (const [name, iri] of Object.entries(prefixes)) {
    if (/^([a-z][\w-]*)?$/i.test(name) && !/[\s<>"{}|^`\\]/.test(iri)) document.declare(name, iri);
  }
  // The second round takes the blank nodes that are in a cycle or too deep.
  for (const subject of [...[...said.keys()].filter((each) => !fitsInline(each)), ...said.keys()]) {
    if (!written.has(subject)) document.append({ id: named(subject), properties: describe(subject, 0) });
  }
  return document.toString();
}
