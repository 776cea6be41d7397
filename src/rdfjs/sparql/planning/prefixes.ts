import { COMMON_PREFIXES, type Prefixes } from '../../../model/terms.js';

const PREFIX_USE = /(?<![\w.-])([A-Za-z][\w-]{0,63}):/g;
const PLAIN_IRI = /^[a-z][a-z\d+.-]*:[^\p{Cc} <>"{}|^`\\]*$/iu;

/**
 * Declares the prefixes that `daypack query` knows, if the text seems to use them. The query's own declarations come
 * later and so win. They stand on its first line, which keeps the line numbers of errors right.
 */
export function withKnownPrefixes(text: string, prefixes: Prefixes): string {
  const names = new Set(Array.from(text.matchAll(PREFIX_USE), ([, name]) => name as string));
  const declarations = [...names].flatMap((name) => {
    const iri = [prefixes, COMMON_PREFIXES].find((known) => Object.hasOwn(known, name))?.[name];
    return iri !== undefined && PLAIN_IRI.test(iri) ? `PREFIX ${name}: <${iri}> ` : [];
  });
  return declarations.join('') + text.replace(/^\uFEFF/, '');
}
