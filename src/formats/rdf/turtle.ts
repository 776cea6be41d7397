import type { Quad as RdfQuad } from '@rdfjs/types';
import { DataFactory, Parser, type Token } from 'n3';
import { InputError, messageOf } from '../../model/errors.js';
import { COMMON_PREFIXES, type Quad } from '../../model/terms.js';
import { checkNesting, quadConverter, type Rdf, type RdfSource } from './base.js';

const OPENERS = new Set(['[', '(', '<<', '<<(', '{|']);
const CLOSERS = new Set([']', ')', '>>', ')>>', '|}']);

interface WithLine {
  line?: number;
}

type StreamListener = (chunk?: string) => void;

/** The part of n3's parser that its published types leave out. */
interface ObservableParser {
  parse(
    input: { on(event: string, listener: StreamListener): void },
    callbacks: {
      onQuad(error: Error | null, quad: RdfQuad | null): void;
      onToken(token: Token): void;
      onPrefix(name: string, iri: { value: string }): void;
    },
  ): void;
}

export function readTurtle(source: RdfSource): Rdf {
  const { text, file, baseIri, dialect } = source;
  const prefixes = new Map<string, string>();
  let line = 1;
  let literalLine = 1;
  let depth = 0;
  const placed = <T extends object>(term: T, at: number): T => {
    (term as WithLine).line = at;
    return term;
  };
  const factory = {
    ...DataFactory,
    namedNode: (iri: string) => placed(DataFactory.namedNode(iri), line),
    blankNode: (label?: string) => placed(DataFactory.blankNode(label), line),
    // A literal is made only once the next token shows that it has no language or type.
    literal: (...parts: Parameters<typeof DataFactory.literal>) =>
      placed(DataFactory.literal(...parts), literalLine),
  } as typeof DataFactory;

  const found = { quads: [] as Quad[], lines: [] as number[], predicateLines: [] as number[] };
  const spell = quadConverter(source.checkMemory);
  // Fed as a stream, n3 holds no list of tokens, and still works synchronously.
  const listeners = new Map<string, StreamListener>();
  const input = { on: (event: string, listener: StreamListener) => listeners.set(event, listener) };
  try {
    (new Parser({ baseIRI: baseIri, format: dialect, factory }) as unknown as ObservableParser).parse(input, {
      onQuad(error, quad) {
        if (error) throw error;
        if (!quad) return;
        found.quads.push(spell(quad));
        found.lines.push((quad.object as WithLine).line ?? line);
        found.predicateLines.push((quad.predicate as WithLine).line ?? line);
      },
      onPrefix: (name, iri) => prefixes.set(name, iri.value),
      onToken(token) {
        line = token.line;
        if (token.type === 'literal') literalLine = line;
        else if (OPENERS.has(token.type)) checkNesting(++depth, { file, line });
        else if (CLOSERS.has(token.type)) depth--;
      },
    });
    listeners.get('data')?.(text);
    listeners.get('end')?.();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const where = { file, line: (error as { context?: WithLine }).context?.line ?? line };
    throw new InputError(explain(messageOf(error).replace(/ on line \d+\.$/, '')), where);
  }
  return { ...found, prefixes: Object.fromEntries(prefixes) };
}

function explain(message: string): string {
  const prefix = /^Undefined prefix "(.*):"/.exec(message)?.[1];
  if (prefix === 'BEGIN') return 'this is a calendar, not RDF; import it to make a profile';
  if (prefix !== undefined) {
    const iri = Object.hasOwn(COMMON_PREFIXES, prefix) ? COMMON_PREFIXES[prefix] : '…';
    return `the prefix "${prefix}:" is not declared; add "@prefix ${prefix}: <${iri}> ." at the top`;
  }
  const problem = `not valid Turtle: ${message}`;
  if (/graph|but got (\{|GRAPH)/i.test(message))
    return `${problem}; a file with named graphs must end in .trig or .nq`;
  if (/[“”‘’]/.test(message)) return `${problem}; write straight quotes`;
  return /^Expected (punctuation|dot|entity but got eof)/.test(message)
    ? `${problem}; a ";", "," or "." may be missing here or on the line above`
    : problem;
}
