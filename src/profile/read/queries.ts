import { InputError } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { parseQuery, type QueryInput } from '../../model/query.js';
import { isLiteral, type Prefixes, parseTerm, type Term, textOf } from '../../model/terms.js';
import { optional, type ProfileNode } from './node.js';

/** Half way round the Earth. */
export const MAX_RADIUS_METRES = 20_040_000;

const ANYWHERE = { lat: 0, lon: 0 };

/** The query that a need or a belief describes. */
export function readQuery(node: ProfileNode, prefixes: Prefixes): QueryInput | undefined {
  const term = (property: 'subject' | 'predicate' | 'object'): string | undefined => {
    const value = node.one(property);
    if (!value) return undefined;
    const keepsQuotes = property === 'object' && isLiteral(value.term);
    return keepsQuotes ? value.term : node.problems.attempt(value.line, () => iriOf(value.term, prefixes));
  };
  const query: QueryInput = {
    ...optional('subject', term('subject')),
    ...optional('predicate', term('predicate')),
    ...optional('object', term('object')),
    ...optional('category', node.text('category')),
    ...optional('at', node.point()),
    ...optional('k', node.number('k', 1, LIMITS.nearestK)),
    ...optional('radiusMetres', node.number('radiusMetres', 0, MAX_RADIUS_METRES)),
    ...optional('by', node.read('by', parseBy)),
    ...optional('in', node.text('in')),
  };
  const hasPattern = node.has('subject') || node.has('predicate') || node.has('object');
  if (hasPattern === node.has('category'))
    return node.lacks('a query needs either a "category", or some of "subject", "predicate" and "object"');
  return node.problems.attempt(node.line, () => parseQuery(query, { location: ANYWHERE }) && query);
}

/** An IRI in angle brackets, from an IRI or from one in quotes; nothing for an open term. */
export function iriOf(term: Term, prefixes: Prefixes): string | undefined {
  if (term.startsWith('_:')) throw new InputError('a query cannot ask for a blank node; give an IRI');
  const text = textOf(term);
  if (isLiteral(term) && !/[:?]|^_?$/.test(text)) {
    throw new InputError(
      `${term} is not an IRI; write one in <…>, or use "file" for a file or "topic" for a topic`,
    );
  }
  const iri = parseTerm(isLiteral(term) ? text : `<${term}>`, prefixes);
  return iri === null ? undefined : `<${iri}>`;
}

function parseBy(text: string): 'line' | 'road' {
  const by = text.toLowerCase();
  if (by === 'line' || by === 'road') return by;
  throw new InputError(`"by" must be "line" or "road", not "${text}"`);
}
