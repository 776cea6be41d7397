import { Query } from '../../model/query.js';
import { DP, type Term } from '../../model/terms.js';
import { isPath } from './paths.js';

const FILE = `${DP}file/`;
export const MANIFEST = `${DP}manifest`;
export const LISTING = `${DP}listing`;

/** Only the first slash is kept, so the subject's namespace, and with it the topic, is the provided name. */
export function subjectOf(path: string): Term {
  const [root = '', ...rest] = path.split('/');
  return [FILE, encodeURIComponent(root), '/', encodeURIComponent(rest.join('/'))].join('');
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

/** Asks for the names and sizes of all files under a path. */
export function listQuery(path: string): Query {
  return new Query(path === '' ? null : subjectOf(path), LISTING, null);
}

/** Whether the query asks for a manifest. Only the files make cache entries for those. */
export function isFileQuery(query: Query): boolean {
  return query.predicate === MANIFEST;
}

/** The path that a `fileQuery` is about; undefined for any other query. */
export function pathOfQuery(query: Query): string | undefined {
  return query.predicate === MANIFEST && !query.place ? pathOfSubject(query.subject) : undefined;
}
