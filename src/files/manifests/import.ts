// How what an origin says in manifests and listings becomes rows of its catalogue.
import type { Answer } from '../../model/answer.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import type { Root } from '../catalogue/header.js';
import { newRow, type Row, type RowFields } from '../catalogue/row.js';
import { FILE_LIMITS } from '../content/limits.js';
import type { FileSummary, Listing } from '../content/manifest.js';
import { foldersOf, isPath, isWithin, rootOf } from '../content/paths.js';
import { hashOf } from '../content/version.js';

/** What an origin that gives no catalogue may add to this node's, since it may be a stranger. */
const MAX_ROOTS = 1000;
const MAX_ROWS = 4 * FILE_LIMITS.listedFiles;

/** Notes that the origin has spoken of a path, and how its root stands. */
export function importRoot(
  catalogue: Catalogue,
  path: string,
  { audience }: Pick<Answer, 'audience'>,
  { at, away }: { readonly at: number; readonly away?: Root['away'] },
): void {
  const { roots, heardAt } = catalogue.header;
  const name = rootOf(path);
  const others = roots.filter((root) => root.name !== name).slice(0, MAX_ROOTS);
  const known = catalogue.rootOf(name) ?? { name, acceptsEdits: false, ttlMs: null, scannedAt: 0 };
  const root = { ...known, away, isPublic: !audience, scannedAt: Math.max(at, known.scannedAt) };
  const sorted = [...others, root].sort((a, b) => (a.name < b.name ? -1 : 1));
  catalogue.update({ roots: sorted, heardAt: Math.max(at, heardAt) });
}

/** Takes the files that a manifest has at or under a path. Any other that was there is deleted. */
export function importListing(catalogue: Catalogue, path: string, { files, skipped }: Listing): void {
  const named = new Set<string>();
  const put = (fields: RowFields): void => {
    for (const folder of foldersOf(fields.path)) {
      if (!isWithin(folder, path) || named.has(folder)) break;
      named.add(folder);
      importRow(catalogue, { path: folder, isFolder: true });
    }
    named.add(fields.path);
    importRow(catalogue, fields);
  };
  for (const { path: each, modifiedAt, content } of files)
    if (isWithin(each, path))
      put({ path: each, modifiedAt, sizeBytes: content.sizeBytes, hash: hashOf(content) });
  const unread = skipped.filter((each) => isPath(each) && isWithin(each, path));
  for (const each of unread) put({ ...catalogue.get(each), path: each, state: 'unreadable' });
  if (!named.has(path)) put({ path, isFolder: true });
  // A manifest names only so many of the paths that it skips, and any that is missing may be one of the others.
  if (skipped.length >= FILE_LIMITS.namedPaths) return;
  const isKept = (row: Row): boolean =>
    named.has(row.path) || unread.some((each) => isWithin(row.path, each));
  for (const row of [...catalogue.rows.within(path)])
    if (!isKept(row)) importRow(catalogue, { ...row, state: 'deleted' });
}

/** A listing has only the id of each file's root block, so a row that agrees with it keeps its hash. */
export function importSummary(
  catalogue: Catalogue,
  { path, sizeBytes, modifiedAt, version }: FileSummary,
): void {
  const row = catalogue.get(path);
  const isSame = version
    ? row?.hash?.startsWith(version)
    : row?.sizeBytes === sizeBytes && row.modifiedAt === modifiedAt;
  importRow(catalogue, { path, sizeBytes, modifiedAt, hash: isSame ? row?.hash : undefined });
}

export function importRow(catalogue: Catalogue, fields: RowFields): void {
  const before = catalogue.rows.get(fields.path);
  const row = newRow({ executable: before?.executable, ...fields, sequence: 0 });
  const keys = ['state', 'isFolder', 'hash', 'sizeBytes', 'modifiedAt'] as const;
  if (before && keys.every((key) => before[key] === row[key])) return;
  const { files, folders, deleted } = catalogue.counts;
  if (!before && files + folders + deleted >= MAX_ROWS && !catalogue.header.isComplete) return;
  // The row has no place among its home's changes, so the catalogue must be read afresh when that is possible.
  if (catalogue.cursor) catalogue.update({ epochs: [] });
  catalogue.put(row);
}
