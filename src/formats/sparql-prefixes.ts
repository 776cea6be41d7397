import { COMMON_PREFIXES, type Prefixes } from '../model/terms.js';

const PREFIX_USE = /(?<![\p{L}\p{M}\p{N}_-])([\p{L}\p{M}\p{N}_-]*):/gu;
const PREFIX_DECLARATION = /\bPREFIX\s([^:]{0,100}):/gi;
/** Peers offer prefixes too, and one whose IRI held a bracket could add to the query. */
const PLAIN_IRI = /^[a-z][a-z\d+.-]*:[^\p{Cc} <>"{}|^`\\]*$/iu;

/**
 * Declares each common or given prefix that a SPARQL query seems to use and does not declare. The declarations stand
 * on its first line, which keeps the line numbers of errors right.
 */
export function withKnownPrefixes(text: string, prefixes: Prefixes): string {
  const known = new Map(Object.entries({ ...COMMON_PREFIXES, ...prefixes }));
  const used = new Set(Array.from(text.matchAll(PREFIX_USE), ([, name = '']) => name));
  // A declaration that is commented out declares nothing.
  for (const [, name = ''] of text.replace(/^[ \t]*#.*/gm, '').matchAll(PREFIX_DECLARATION))
    used.delete(name.trim());
  const declarations = [...used]
    .filter((name) => PLAIN_IRI.test(known.get(name) ?? ''))
    .map((name) => `PREFIX ${name}: <${known.get(name)}> `);
  return declarations.join('') + text.replace(/^\uFEFF/, '');
}
