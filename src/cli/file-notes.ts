import type { DownloadDocument } from '../api/v1/file-schemas.js';
import type { FileProgress } from '../files/types.js';
import { formatBytes } from '../formats/units.js';
import { listOf } from '../util/text.js';
import { type ApiFlags, requestWithProgress } from './api-client.js';
import { describeAge } from './describe.js';
import { warn } from './print.js';
import { Progress } from './progress.js';

const PHASES = {
  indexing: 'prepared by its provider',
  fetching: 'fetched',
  waiting: 'fetched, waiting for a peer',
};

/** Has the agent fetch a file or a folder, and shows how far it has got. */
export async function download(flags: ApiFlags, path: string): Promise<DownloadDocument> {
  const request = { method: 'POST', path: '/v1/downloads', body: { path, bestEffort: true } };
  const progress = new Progress();
  const show = ({ doneBytes, sizeBytes, phase }: FileProgress): void =>
    progress.update(doneBytes, sizeBytes, `of ${formatBytes(sizeBytes)} ${PHASES[phase]}`);
  return requestWithProgress<DownloadDocument, FileProgress>(flags, request, show).finally(() =>
    progress.end(),
  );
}

/** Says on stderr whatever is amiss with a copy. */
export function warnOfCopy(copy: Partial<DownloadDocument> & { readonly checkedAt: number }): void {
  const { notice, conflicts = [], skipped = [] } = copy;
  if (notice) warn(`${copy.whole ? 'It is not up to date' : 'It is not kept for later'}: ${notice}.`);
  if (copy.stale) warn(oldCopyNote(copy.checkedAt));
  if (conflicts.length > 0) warn(conflictNote(conflicts));
  if (skipped.length > 0) warn(`Its provider left out ${listOf(skipped)}; "daypack status" there says why.`);
}

export function oldCopyNote(checkedAt: number): string {
  const date = new Date(checkedAt).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' });
  return `STALE: this copy is from ${date} (${describeAge(checkedAt)}), and no newer one is in reach.`;
}

export function conflictNote(paths: readonly string[]): string {
  return `Two devices provide different bytes as ${listOf(paths)}; this is the one that was changed last. Rename one of them.`;
}
