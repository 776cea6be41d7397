import type * as RDF from '@rdfjs/types';
import { DataFactory } from 'n3';
import { isLiteral, type Quad, type Term, textOf } from '../model/terms.js';

const { blankNode, defaultGraph, literal, namedNode, quad } = DataFactory;

// Terms come from peers, so nothing in one may end it early and pass for syntax when it is written out.
function safeIri(iri: string): string {
  return iri.replace(/[\p{Cc} <>"{}|^`\\]|^[@?]/gu, (character) => encodeURIComponent(character));
}

function nodeOf(term: Term): RDF.NamedNode | RDF.BlankNode {
  if (!term.startsWith('_:')) return namedNode(safeIri(term));
  return blankNode(
    term.slice(2).replace(/[^a-z\d]/gi, (character) => `_${character.charCodeAt(0).toString(16)}_`) || '_',
  );
}

function literalOf(term: Term): RDF.Literal {
  const suffix = term.slice(term.lastIndexOf('"') + 1);
  if (suffix.startsWith('^^')) return literal(textOf(term), namedNode(safeIri(suffix.slice(2))));
  return literal(textOf(term), /^@([a-z]+(?:-[a-z\d]+)*)/i.exec(suffix)?.[1]);
}

/** The quad as RDF libraries take it. It is safe to write in any syntax. */
export function toRdfQuad([subject, predicate, object, graph]: Quad): RDF.Quad {
  return quad(
    nodeOf(subject),
    namedNode(safeIri(predicate)),
    isLiteral(object) ? literalOf(object) : nodeOf(object),
    graph ? nodeOf(graph) : defaultGraph(),
  );
}
