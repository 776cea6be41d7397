import { DataFactory, type Literal, type Quad as RdfQuad, Writer } from 'n3';
import { isLiteral, type Quad, type Term, textOf, XSD } from '../../model/terms.js';

// Terms come from peers, so nothing in one may end it early and pass for syntax.
function iriOf(term: Term): string {
  return term.replace(/[\p{Cc} <>"{}|^`\\]|^@/gu, (character) => encodeURIComponent(character));
}

function labelOf(term: Term): string {
  return (
    term.slice(2).replace(/[^a-z\d]/gi, (character) => `_${character.charCodeAt(0).toString(16)}_`) || '_'
  );
}

function nodeOf(term: Term): RdfQuad['subject'] {
  return term.startsWith('_:') ? DataFactory.blankNode(labelOf(term)) : DataFactory.namedNode(iriOf(term));
}

function literalOf(term: Term): Literal {
  const suffix = term.slice(term.lastIndexOf('"') + 1);
  if (suffix.startsWith('^^'))
    return DataFactory.literal(textOf(term), DataFactory.namedNode(iriOf(suffix.slice(2))));
  return DataFactory.literal(textOf(term), /^@([a-z]+(?:-[a-z\d]+)*)/i.exec(suffix)?.[1]);
}

export function toTurtle(quads: readonly Quad[]): string {
  return new Writer().quadsToString(
    quads.map(([subject, predicate, object]) =>
      DataFactory.quad(
        nodeOf(subject),
        DataFactory.namedNode(iriOf(predicate)),
        isLiteral(object) ? literalOf(object) : nodeOf(object),
      ),
    ),
  );
}

/** Expanded JSON-LD, which needs no context. */
export function toJsonLd(quads: readonly Quad[]): unknown[] {
  const subjects = new Map<Term, Map<string, unknown[]>>();
  for (const [subject, predicate, object] of quads) {
    const properties = subjects.get(subject) ?? new Map<string, unknown[]>();
    const values = properties.get(iriOf(predicate)) ?? [];
    values.push(isLiteral(object) ? jsonLdValue(literalOf(object)) : { '@id': nodeOf(object).id });
    subjects.set(subject, properties.set(iriOf(predicate), values));
  }
  return Array.from(subjects, ([subject, properties]) => ({
    '@id': nodeOf(subject).id,
    ...Object.fromEntries(properties),
  }));
}

function jsonLdValue({ value, language, datatype }: Literal): unknown {
  if (language) return { '@value': value, '@language': language };
  return datatype.value === `${XSD}string`
    ? { '@value': value }
    : { '@value': value, '@type': datatype.value };
}
