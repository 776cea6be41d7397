import { encodePath } from '../content/http/file-headers.js';
import { describeSpan } from './describe.js';

const NAMED_PATHS = 3;

export function fileRoute(path: string): string {
  return `/v1/files/${encodePath(path)}`;
}

export function oldCopyNote(checkedAt: number): string {
  const date = new Date(checkedAt).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' });
  return `STALE: this copy is from ${date} (${describeSpan(Date.now() - checkedAt)} ago), and no newer one is in reach.`;
}

export function conflictNote(paths: readonly string[]): string {
  return `Two devices provide different bytes as ${somePaths(paths)}; this is the one that was changed last. Rename one of them.`;
}

export function somePaths(paths: readonly string[]): string {
  const more = paths.length - NAMED_PATHS;
  return paths.slice(0, NAMED_PATHS).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
