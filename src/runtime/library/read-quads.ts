import type * as RDF from '@rdfjs/types';
import { termToId } from 'n3';
import { InputError } from '../../model/errors.js';
import type { Quad, Term } from '../../model/terms.js';
import type { Quads } from './data-source.js';

/** An IRI that would be taken for another kind of term, or that no query could name. */
const BAD_IRI = /^$|^[?[]|^_:|[\s<>"]/;

/**
 * Hands each quad to `take` until that gives false. RDF/JS promises only events of a stream, and many are not
 * iterable, so all three ways of reading are needed.
 */
export async function readQuads(
  quads: Quads,
  take: (quad: Quad) => boolean,
  signal?: AbortSignal,
): Promise<void> {
  if (isIterable(quads)) {
    for (const quad of quads) if (!take(quadOf(quad))) return;
  } else if (typeof quads !== 'object' || quads === null) {
    throw notQuads();
  } else if ('on' in quads) {
    await readStream(quads, take, signal);
  } else if (Symbol.asyncIterator in quads) {
    for await (const quad of quads) if (signal?.aborted || !take(quadOf(quad))) return;
  } else throw notQuads();
}

export function isIterable(quads: unknown): quads is Iterable<RDF.BaseQuad | Quad> {
  return typeof quads === 'object' && quads !== null && Symbol.iterator in quads;
}

/** Without the repeats that an array or a function may have, since RDF data is a set. */
export function distinct(quads: readonly Quad[]): Quad[] {
  const seen = new Set<string>();
  // Only the object may hold a space, so it goes last.
  return quads.filter(([s, p, o, graph = '']) => seen.size < seen.add(`${graph} ${s} ${p} ${o}`).size);
}

export function quadOf(given: RDF.BaseQuad | Quad): Quad {
  if (typeof given !== 'object' || given === null) throw notQuads();
  const [subject, predicate, object, graph] =
    'subject' in given
      ? [given.subject, given.predicate, given.object, given.graph].map(termOf)
      : Array.from(given as ArrayLike<unknown>, checkedTerm);
  if (!subject || !predicate || !object) throw notQuads();
  if (subject.startsWith('"') || graph?.startsWith('"') || /^("|_:)/.test(predicate)) {
    throw new InputError(`a quad of ${subject} has a literal or a blank node where RDF allows none`);
  }
  return graph ? [subject, predicate, object, graph] : [subject, predicate, object];
}

function termOf(term: RDF.Term | undefined): Term | undefined {
  if (term === undefined || term?.termType === 'DefaultGraph') return undefined;
  if (term?.termType === 'NamedNode') return checkedIri(term.value);
  if (term?.termType === 'BlankNode' || term?.termType === 'Literal')
    return checkedTerm(termToId(term as Parameters<typeof termToId>[0]));
  throw new InputError(
    `a quad holds a ${term?.termType ?? typeof term}; give named nodes, blank nodes and literals`,
  );
}

function checkedTerm(term: unknown): Term | undefined {
  if (term === undefined) return undefined;
  if (typeof term !== 'string') throw notQuads();
  if (/^_:\S+$/.test(term)) return term;
  const end = term.lastIndexOf('"') + 1;
  if (!term.startsWith('"') || end < 2) return checkedIri(term);
  // Queries spell language tags in lower case.
  return term[end] === '@' ? term.slice(0, end) + term.slice(end).toLowerCase() : term;
}

function checkedIri(iri: string): Term {
  if (!BAD_IRI.test(iri)) return iri;
  throw new InputError(
    `a quad holds "${iri.slice(0, 200)}", which is not an IRI; percent-encode it, or make it a literal`,
  );
}

function readStream(
  stream: RDF.Stream<RDF.BaseQuad>,
  take: (quad: Quad) => boolean,
  signal?: AbortSignal,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const stop = (): void => {
      stream.removeListener('data', onData);
      (stream as { destroy?: () => void }).destroy?.();
      resolve();
    };
    const onData = (quad: RDF.BaseQuad): void => {
      try {
        if (signal?.aborted || !take(quadOf(quad))) stop();
      } catch (error) {
        reject(error);
        stop();
      }
    };
    stream.on('error', reject).on('end', resolve).on('data', onData);
  });
}

function notQuads(): InputError {
  return new InputError('quads are an array, an iterable or a stream of RDF/JS quads');
}
