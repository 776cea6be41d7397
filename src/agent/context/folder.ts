import type { Query } from '../../model/query.js';

/**
 * The subject up to its last separator. The subject of a file or a page holds its path with the slashes escaped, so
 * an escaped one counts too.
 */
export function folderOf({ subject }: Query): string {
  return /^.*(?:[/#:]|%2F|%E2%88%95)/i.exec(subject ?? '')?.[0] ?? '';
}
