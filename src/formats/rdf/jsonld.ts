import type { Quad as RdfQuad } from '@rdfjs/types';
import { JsonLdParser } from 'jsonld-streaming-parser';
import { InputError, messageOf } from '../../model/errors.js';
import { type Prefixes, textOf } from '../../model/terms.js';
import { didYouMean } from '../../util/text.js';
import { scanJson } from '../json-syntax.js';
import { localNameOf, quadConverter, type Rdf, type RdfSource } from './base.js';
import { protectLongIntegers } from './long-integers.js';

/** The parser queues work for every value that it is handed, so it gets the text a piece at a time. */
const PIECE = /[\s\S]{1,8192}/gu;
/** The JSON is held twice as objects, and twice more as text, before the first quads come out. */
const PARSED_BYTES = { value: 120, character: 4 };
const CHECK_EVERY_VALUES = 10_000;

export async function readJsonLd(source: RdfSource): Promise<Rdf> {
  const { file, baseIri, strict } = source;
  const { lineOf, terms } = indexLines(source);
  const { text, restore } = protectLongIntegers(source.text);
  const spell = quadConverter(source.checkMemory);
  const quads: Rdf['quads'] = [];
  let remote: string | undefined;
  const parser = new JsonLdParser({
    baseIRI: baseIri,
    strictValues: strict,
    // Without streaming, the parser's time grows with the square of the number of typed nodes.
    streamingProfile: true,
    documentLoader: {
      load(url) {
        remote = url;
        return Promise.reject(new Error('remote context'));
      },
    },
  });
  try {
    await new Promise((resolve, reject) => {
      parser.on('data', (quad: RdfQuad) => {
        try {
          quads.push(restore(spell(quad)));
        } catch (error) {
          parser.destroy(error as Error);
        }
      });
      parser.on('error', reject).on('end', resolve);
      for (const [piece] of JSON.stringify(JSON.parse(text), inStreamingOrder).matchAll(PIECE))
        parser.write(piece);
      parser.end();
    });
  } catch (error) {
    parser.destroy();
    if (error instanceof InputError) throw error;
    if (remote !== undefined) {
      const problem = `the remote context ${remote} is never fetched; write the context in the file`;
      throw new InputError(problem, { file, line: lineOf('@context', remote) });
    }
    const key = /^Invalid predicate IRI: (.*)/.exec(messageOf(error))?.[1];
    if (key === undefined) throw new InputError(`not valid JSON-LD: ${messageOf(error)}`, { file });
    const problem = `"${key}" is not in the @context${didYouMean(key, [...terms.keys()])}`;
    throw new InputError(problem, { file, line: lineOf(key, '') });
  }
  const prefixes: Prefixes = Object.fromEntries(
    [...terms].filter(([name, iri]) => !name.startsWith('@') && /[/#:]$/.test(iri)),
  );
  return { quads, lines: quads.map(([, predicate, object]) => lineOf(predicate, textOf(object))), prefixes };
}

function inStreamingOrder(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const first = ['@context', '@type', 'type', '@id', 'id'].filter((key) => Object.hasOwn(value, key));
  return { ...Object.fromEntries(first.map((key) => [key, null])), ...value };
}

/**
 * Checks syntax and depth, and notes the context's terms and where keys and values stand. The JSON-LD parser
 * gives no positions, so a quad's line is the first one with its key and value, or else its key.
 */
function indexLines({ text, file, checkMemory }: RdfSource): {
  lineOf(key: string, value: string): number;
  terms: Map<string, string>;
} {
  const lines = new Map<string, number>();
  const terms = new Map<string, string>();
  let values = 0;
  const note = (key: string, line: number): void => {
    if (values++ % CHECK_EVERY_VALUES === 0)
      checkMemory?.(values * PARSED_BYTES.value + text.length * PARSED_BYTES.character);
    if (!lines.has(key)) lines.set(key, line);
  };
  scanJson(
    text,
    file,
    { disallowComments: true },
    {
      onKey(keys, line) {
        const key = keys.at(-1) ?? '';
        if (keys.at(-2) === '@context') terms.set(key, '');
        else note(localNameOf(key), line);
      },
      onValue(keys, value, line) {
        const key = keys.at(-1) ?? '';
        if (keys.at(-2) === '@context') terms.set(key, String(value));
        else note(`${key === '@type' ? 'type' : localNameOf(key)} ${localNameOf(String(value))}`, line);
      },
    },
  );
  const lineOf = (key: string, value: string): number =>
    lines.get(`${localNameOf(key)} ${localNameOf(value)}`) ?? lines.get(localNameOf(key)) ?? 1;
  return { lineOf, terms };
}
