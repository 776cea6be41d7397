import type { Quad as RdfQuad, Term as RdfTerm } from '@rdfjs/types';
import { type InputLocation, LimitError } from '../../model/errors.js';
import { namespaceOf, type Prefixes, type Quad, type Term, XSD } from '../../model/terms.js';
import { type CheckMemory, QuadPool } from '../quad-pool.js';

export const MAX_NESTING = 64;

export type RdfSyntax = 'turtle' | 'json-ld' | 'rdf/xml';

export interface Rdf {
  readonly quads: Quad[];
  /** The line of each quad's object. */
  readonly lines: number[];
  /** The line of each quad's predicate, where the syntax tells. */
  readonly predicateLines?: number[];
  readonly prefixes: Prefixes;
}

export interface RdfSource {
  readonly text: string;
  readonly file: string;
  readonly baseIri: string;
  readonly strict: boolean;
  /** The member of Turtle's family that the text claims to be. With none, it may mix them all. */
  readonly dialect?: 'turtle' | 'trig' | undefined;
  readonly checkMemory?: CheckMemory | undefined;
}

export function checkNesting(depth: number, where: InputLocation): void {
  if (depth > MAX_NESTING)
    throw new LimitError(`this is nested over the limit of ${MAX_NESTING} deep`, where);
}

/** Gives a function that spells a parser's quads, numbering blank nodes in order of appearance. */
export function quadConverter(checkMemory?: CheckMemory): (quad: RdfQuad) => Quad {
  const pool = new QuadPool(checkMemory);
  const labels = new Map<string | RdfTerm, Term>();
  const spell = (term: RdfTerm): Term => {
    if (term.termType === 'NamedNode') return term.value;
    if (term.termType === 'Literal') {
      if (term.language) return `"${term.value}"@${term.language.toLowerCase()}`;
      const datatype = term.datatype.value;
      return datatype === `${XSD}string` ? `"${term.value}"` : `"${term.value}"^^${datatype}`;
    }
    // An RDF 1.2 triple term has no spelling of its own, so it too becomes a blank node.
    const key = term.termType === 'BlankNode' ? term.value : term;
    if (!labels.has(key)) labels.set(key, `_:b${labels.size}`);
    return labels.get(key) as Term;
  };
  return ({ subject, predicate, object, graph }) =>
    pool.quad(
      spell(subject),
      spell(predicate),
      spell(object),
      graph.termType === 'DefaultGraph' ? undefined : spell(graph),
    );
}

export function localNameOf(iri: Term): string {
  return iri.slice(namespaceOf(iri).length);
}
