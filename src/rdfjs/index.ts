import type * as RDF from '@rdfjs/types';
import { Readable } from 'readable-stream';
import type { QueryOptions } from '../agent/options.js';
import { withOwnBlankNodes } from '../agent/query/origins/merge-origins.js';
import type { Result } from '../agent/reports.js';
import { NoProviderError } from '../model/errors.js';
import { Query } from '../model/query.js';
import { XSD } from '../model/terms.js';
import { toRdfQuad } from './terms.js';

/** What `toSource` needs of an agent. */
interface Queryable {
  query(query: Query, options?: QueryOptions): Promise<Result>;
}

/**
 * The agent as an RDF/JS Source. Each `match` is one query, answered from the cache and the peers, with `options`. Its
 * stream is empty if nobody has a match, and fails with a `NoProviderError` if nobody could be asked.
 */
export function toSource(agent: Queryable, options?: QueryOptions): RDF.Source {
  async function* matches(pattern: readonly (RDF.Term | null | undefined)[]): AsyncGenerator<RDF.Quad> {
    const terms = pattern.map((term) => (term && term.termType !== 'Variable' ? term : undefined));
    const [subject, predicate, object] = terms;
    if (subject?.termType === 'Literal' || (predicate && predicate.termType !== 'NamedNode')) return;
    const query = new Query(askable(subject), askable(predicate), askable(object));
    const result = await agent.query(query, options).catch((error: unknown) => {
      if (error instanceof NoProviderError && error.code === 'ABSENT') return undefined;
      throw error;
    });
    if (!result) return;
    // A merged answer has its blank nodes labelled by origin, and one origin's does not. Joins need them alike.
    const isMerged = (term: string | undefined): boolean =>
      result.origins.some((id) => term?.startsWith(`_:${id}_`));
    const quads = result.quads.some((quad) => quad.some(isMerged))
      ? result.quads
      : withOwnBlankNodes(result.quads, result.provider);
    for (const each of quads) {
      const quad = toRdfQuad(each);
      const own = [quad.subject, quad.predicate, quad.object, quad.graph];
      if (own.every((term, position) => !terms[position] || term.equals(terms[position]))) yield quad;
    }
  }
  return { match: (...pattern) => Readable.from(matches(pattern)) as unknown as RDF.Stream };
}

/** A blank node has no name that a provider knows, so it is left open and the answer is filtered. */
function askable(term: RDF.Term | undefined): string | null {
  if (term?.termType === 'NamedNode') return term.value;
  if (term?.termType !== 'Literal') return null;
  if (term.language) return `"${term.value}"@${term.language.toLowerCase()}`;
  return term.datatype.value === `${XSD}string`
    ? `"${term.value}"`
    : `"${term.value}"^^${term.datatype.value}`;
}
