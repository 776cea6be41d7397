import { Query } from '../model/query.js';
import { DP, literal, type Term } from '../model/terms.js';
import { isPath } from './paths.js';

const FILE = `${DP}file/`;
export const MANIFEST = `${DP}manifest`;
export const LISTING = `${DP}listing`;

/** Only the first slash is kept, so the subject's namespace, and with it the topic, is the provided name. */
export function subjectOf(path: string): Term {
  const [root = '', ...rest] = path.split('/');
  return `${FILE}${encodeURIComponent(root)}/${encodeURIComponent(rest.join('/'))}`;
}

export function pathOfSubject(subject: Term | null): string | undefined {
  if (!subject?.startsWith(FILE)) return undefined;
  try {
    const path = decodeURIComponent(subject.slice(FILE.length)).replace(/\/$/, '');
    return isPath(path) && subjectOf(path) === subject ? path : undefined;
  } catch {
    return undefined;
  }
}

/** Asks for the manifest of a file or a folder. `path` is from `parsePath`. */
export function fileQuery(path: string): Query {
  return new Query(subjectOf(path), MANIFEST, null);
}

/** The cache's key for a further copy of a path: one that is still arriving, or another origin's. */
export function versionQuery(path: string, version: string): Query {
  return new Query(subjectOf(path), MANIFEST, literal(version));
}

/** Asks for the names and sizes of all files under a path. */
export function listQuery(path: string): Query {
  return new Query(path === '' ? null : subjectOf(path), LISTING, null);
}

/** The path that a `fileQuery` or a `versionQuery` is about; undefined for any other query. */
export function pathOfQuery(query: Query): string | undefined {
  return query.predicate === MANIFEST && !query.place ? pathOfSubject(query.subject) : undefined;
}
