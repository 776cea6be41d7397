import type * as RDF from '@rdfjs/types';
import { Writer } from 'n3';
import { type Quad, XSD } from '../../model/terms.js';
import { toRdfQuad } from '../../rdfjs/terms.js';

function triplesOf(quads: readonly Quad[]): RDF.Quad[] {
  return quads.map(([subject, predicate, object]) => toRdfQuad([subject, predicate, object]));
}

export function toTurtle(quads: readonly Quad[]): string {
  return new Writer().quadsToString(triplesOf(quads));
}

/** Expanded JSON-LD, which needs no context. */
export function toJsonLd(quads: readonly Quad[]): unknown[] {
  const subjects = new Map<string, Map<string, unknown[]>>();
  for (const { subject, predicate, object } of triplesOf(quads)) {
    const properties = subjects.get(idOf(subject)) ?? new Map<string, unknown[]>();
    const values = properties.get(predicate.value) ?? [];
    values.push(object.termType === 'Literal' ? jsonLdValue(object) : { '@id': idOf(object) });
    subjects.set(idOf(subject), properties.set(predicate.value, values));
  }
  return Array.from(subjects, ([id, properties]) => ({ '@id': id, ...Object.fromEntries(properties) }));
}

function idOf({ termType, value }: RDF.Term): string {
  return termType === 'BlankNode' ? `_:${value}` : value;
}

function jsonLdValue({ value, language, datatype }: RDF.Literal): unknown {
  if (language) return { '@value': value, '@language': language };
  return datatype.value === `${XSD}string`
    ? { '@value': value }
    : { '@value': value, '@type': datatype.value };
}
