import { checkPageDepth, type PageRequest, parsePageUrl } from '../../formats/page-url.js';
import { withKnownPrefixes } from '../../formats/sparql-prefixes.js';
import { InputError, LimitError } from '../../model/errors.js';
import { isLiteral, type Prefixes, type Term, textOf } from '../../model/terms.js';
import { utf8Length } from '../../util/bytes.js';
import { toNfc } from '../../util/text.js';
import type { ProfileGraph } from './graph.js';
import type { ProfileNode } from './node.js';

const MAX_WRITTEN_PATH_BYTES = 1024;
const MAX_SPARQL_CHARACTERS = 65_536;

/** A `dp:file`, with `/` between its names however it was typed. */
export function readPath(text: string, term?: Term): string {
  if (term !== undefined && !isLiteral(term))
    throw new InputError('a file is named by its path in quotes, such as "course/week3/slides.pdf"');
  const names = toNfc(text).split(/[/\\]/);
  // A leading slash stays, so that a path on the owner's disk can be told from a provided one.
  const path = names.filter((name, index) => name !== '.' && (name !== '' || index === 0)).join('/');
  if (path === '') throw new InputError('this path is empty; name a provided file or folder');
  if (utf8Length(path) > MAX_WRITTEN_PATH_BYTES)
    throw new LimitError(`this path is over the limit of ${MAX_WRITTEN_PATH_BYTES} bytes`);
  return path;
}

/** Why no provider can ever have this path; undefined if one may. */
export function pathProblem(path: string): string | undefined {
  const fix = 'a path starts with the name of the provided folder; list the files to see how it is written';
  if (/^(https?|file|dp|urn):/i.test(path)) return `it is an address, which is added as a page; ${fix}`;
  if (/^(\/|~(\/|$)|[a-z]:\/)/i.test(path) || path.split('/').includes('..'))
    return `it is a path on a disk; ${fix}`;
  if (/(^|\/)\./.test(path)) return 'hidden files and folders are never provided';
  if (path.includes('*')) return 'a path has no wildcards; a folder stands for all that is under it';
  return /\p{Cc}/u.test(path) ? 'it holds a control character; in Turtle, write / between names' : undefined;
}

/** A `dp:sparql`, with a declaration on its first line for each known prefix that it uses and leaves out. */
export function readSparql(text: string, prefixes: Prefixes): string {
  if (text.length > MAX_SPARQL_CHARACTERS)
    throw new LimitError(`this query is over the limit of ${MAX_SPARQL_CHARACTERS} characters`);
  if (!text.includes('{') && !/\bDESCRIBE\b/i.test(text))
    throw new InputError('"sparql" takes a query in quotes, such as "SELECT * { ex:a ?p ?o }"');
  return withKnownPrefixes(text, prefixes);
}

/** The `dp:page`s of an activity: each an address, or a node with one and a depth. */
export function readPages(node: ProfileNode, graph: ProfileGraph): PageRequest[] {
  return node.all('page').flatMap(({ term, line }) => {
    const page = graph.get(term);
    if (!page || !(term.startsWith('_:') || page.has('url')))
      return node.problems.attempt(line, () => ({ url: parsePageUrl(textOf(term)), depth: 0 })) ?? [];
    page.className ??= 'Page';
    const url = page.has('url') ? page.read('url', parsePageUrl) : page.lacks('this page has no "url"');
    const depth = page.read('depth', (text) => checkPageDepth(Number(text))) ?? 0;
    return url === undefined ? [] : { url, depth };
  });
}

export function readEmail(text: string): string {
  const address = text
    .trim()
    .replace(/^mailto:/i, '')
    .toLowerCase();
  if (/^[^\s@]+@[^\s@]+$/.test(address)) return address;
  throw new InputError(`"${text}" is not an email address`);
}
