import { toNfc } from '../util/text.js';
import { InputError, LimitError } from './errors.js';
import { LIMITS } from './limits.js';

/**
 * An RDF term in the spelling of n3's `termToId`: a bare IRI, `_:label`, or a literal such as `"text"`,
 * `"text"@en` or `"1"^^IRI`, with nothing escaped between the quotes.
 */
export type Term = string;

/** Subject, predicate, object and, outside the default graph, the graph. */
export type Quad = readonly [subject: Term, predicate: Term, object: Term, graph?: Term];

export type Prefixes = Readonly<Record<string, string>>;

export const DP = 'urn:daypack:';
export const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
export const XSD = 'http://www.w3.org/2001/XMLSchema#';
export const WGS84 = 'http://www.w3.org/2003/01/geo/wgs84_pos#';
export const SCHEMA = 'https://schema.org/';

/** Known without a declaration. A profile's or a provided file's own prefixes come first. */
export const COMMON_PREFIXES: Prefixes = {
  dp: DP,
  rdf: RDF,
  rdfs: 'http://www.w3.org/2000/01/rdf-schema#',
  xsd: XSD,
  owl: 'http://www.w3.org/2002/07/owl#',
  schema: SCHEMA,
  geo: WGS84,
  foaf: 'http://xmlns.com/foaf/0.1/',
  dcterms: 'http://purl.org/dc/terms/',
  ex: 'http://example.org/',
};

const SCHEMES_WITHOUT_HOST = new Set(['urn', 'mailto', 'tel', 'tag', 'did', 'data']);

export function isLiteral(term: Term): boolean {
  return term.startsWith('"');
}

/** The text of a literal; any other term as it is. */
export function textOf(term: Term): string {
  return isLiteral(term) ? term.slice(1, term.lastIndexOf('"')) : term;
}

export function literal(value: string | number | boolean): Term {
  if (typeof value === 'string') return `"${value}"`;
  if (typeof value === 'boolean') return `"${value}"^^${XSD}boolean`;
  const text = String(value);
  return `"${text}"^^${XSD}${text.includes('e') ? 'double' : Number.isInteger(value) ? 'integer' : 'decimal'}`;
}

/** An IRI up to and including its last `/`, `#` or `:`. */
export function namespaceOf(iri: Term): string {
  let end = iri.length;
  while (end > 0 && iri[end - 1] !== '/' && iri[end - 1] !== '#' && iri[end - 1] !== ':') end--;
  return iri.slice(0, end);
}

/** Reads a term as a person types it. An open term (`?`, `?name`, `_`, nothing) gives null. */
export function parseTerm(input: string | null | undefined, prefixes: Prefixes = {}): Term | null {
  if (input === null || input === undefined) return null;
  if (typeof input !== 'string') throw new InputError(`a query term must be text, not ${typeof input}`);
  if (input.length > LIMITS.termCharacters) {
    throw new LimitError(`a query term is over the limit of ${LIMITS.termCharacters} characters`);
  }
  const text = toNfc(input.trim());
  if (text === '' || text === '_' || text.startsWith('?')) return null;
  if (isLiteral(text)) return parseLiteral(text, prefixes);
  if (text === 'a') return `${RDF}type`;
  if (text === 'true' || text === 'false') return literal(text === 'true');
  if (/^[+-]?(\d+|\d*\.\d+)$/.test(text))
    return `"${text}"^^${XSD}${text.includes('.') ? 'decimal' : 'integer'}`;
  return parseIri(text, prefixes);
}

function parseLiteral(text: string, prefixes: Prefixes): Term {
  const end = text.lastIndexOf('"') + 1;
  const [quoted, suffix] = [text.slice(0, end), text.slice(end)];
  if (end > 1 && /^(@[a-z\d-]+)?$/i.test(suffix)) return quoted + suffix.toLowerCase();
  if (end > 1 && suffix.startsWith('^^')) {
    const datatype = parseIri(suffix.slice(2), prefixes);
    return datatype === `${XSD}string` ? quoted : `${quoted}^^${datatype}`;
  }
  throw new InputError(`${text} is not a literal; write "text", "text"@en or "1"^^xsd:integer`);
}

function parseIri(text: string, prefixes: Prefixes): Term {
  const bracketed = text.startsWith('<') && text.endsWith('>');
  const iri = bracketed ? text.slice(1, -1) : text;
  const colon = iri.indexOf(':');
  if (colon < 0 || /[\s<>"]/.test(iri)) {
    throw new InputError(
      `${text} is not a term; write an IRI, a prefixed name, "text" in quotes, or ? for any`,
    );
  }
  if (bracketed || iri.startsWith('//', colon + 1)) return iri;
  const prefix = iri.slice(0, colon);
  if (prefix === '_')
    throw new InputError(`${text} is a blank node, which has no name outside its file; use ?`);
  const known = Object.hasOwn(prefixes, prefix) ? prefixes : COMMON_PREFIXES;
  if (Object.hasOwn(known, prefix)) return toNfc(known[prefix] + iri.slice(colon + 1));
  if (SCHEMES_WITHOUT_HOST.has(prefix)) return iri;
  throw new InputError(
    `the prefix "${prefix}:" is unknown; declare it in the profile or write the IRI in <…>`,
  );
}
