import { extensionOf, fileNameOf } from '../file-name.js';
import type { CheckMemory } from '../quad-pool.js';
import type { Rdf, RdfSource, RdfSyntax } from './base.js';
import { readTurtle } from './turtle.js';

export type { Rdf, RdfSyntax };

export interface RdfOptions {
  readonly file: string;
  /** By default the file's name without its folder, so that no path reaches a peer. */
  readonly baseIri?: string;
  /** Refuse a JSON-LD key that the context does not define. The standard drops it without a word. */
  readonly strict?: boolean;
  /** Such as `text/turtle`. It stands in for the file's extension. */
  readonly mediaType?: string | undefined;
  readonly checkMemory?: CheckMemory;
}

/** Outside N-Quads, a fourth term is a slip such as a missing comma, and must not pass for a graph's name. */
const DIALECTS = new Map<string, RdfSource['dialect']>([
  ['ttl', 'turtle'],
  ['turtle', 'turtle'],
  ['nt', 'turtle'],
  ['text/turtle', 'turtle'],
  ['application/n-triples', 'turtle'],
  ['trig', 'trig'],
  ['application/trig', 'trig'],
]);

/**
 * Reads Turtle, TriG, N-Triples, N-Quads, JSON-LD or RDF/XML, told apart by content. Fetches nothing. The
 * same text always gives the same blank node labels.
 */
export async function readRdf(text: string, options: RdfOptions): Promise<Rdf & { syntax: RdfSyntax }> {
  const source: RdfSource = {
    text: text.replace(/^\uFEFF/, ''),
    file: options.file,
    baseIri: options.baseIri ?? `file:///${encodeURIComponent(fileNameOf(options.file))}`,
    strict: options.strict ?? false,
    checkMemory: options.checkMemory,
    dialect: DIALECTS.get(options.mediaType ?? extensionOf(options.file)),
  };
  const syntax = syntaxOf(source.text);
  // The other two parsers are slow to load and seldom needed.
  if (syntax === 'turtle') return { ...readTurtle(source), syntax };
  if (syntax === 'rdf/xml') return { ...(await import('./xml.js')).readRdfXml(source), syntax };
  return { ...(await (await import('./jsonld.js')).readJsonLd(source)), syntax };
}

export function syntaxOf(text: string): RdfSyntax {
  const head = text.trimStart().slice(0, 1000);
  if (/^(\[\s*)?\{\s*["}]|^\[\s*\]\s*$/.test(head)) return 'json-ld';
  // An IRI in angle brackets holds no space, and is followed by one.
  return /^<([?!]|[\w.:-]+(\s|><)|rdf:RDF>)/.test(head) ? 'rdf/xml' : 'turtle';
}
