// The items as rows of a list.
import { byPath, childOf, rootOf } from '../content/paths.js';
import { weightOf } from '../content/version.js';
import type { BrowsedItem, CatalogueFile, ListedFile } from '../types.js';
import type { Item, Items } from './items.js';
import type { Summaries } from './summaries.js';

/** What a former source provided is of no use to list, but for the copies that are held. */
function isListed(item: Item, items: Items): boolean {
  const { row, catalogue, copy } = item;
  if (items.isLocal(item)) return items.heldOf(item) !== undefined;
  return copy?.whole !== undefined || !items.catalogues.isFormer(catalogue, row.path);
}

export function listFiles(items: Items, path: string): ListedFile[] {
  const { catalogues } = items;
  /** Nearly all files have the same origins, and so share one array. */
  const shared = new Map<string, readonly string[]>();
  const files: ListedFile[] = [];
  for (const item of items.filesIn(path)) {
    if (!isListed(item, items)) continue;
    const { row, catalogue } = item;
    const others = catalogues.holdersOf(row.path).filter((other) => other.catalogue !== catalogue);
    const origins = [item, ...others].map((each) => each.catalogue.origin);
    if (!shared.has(origins.join())) shared.set(origins.join(), origins);
    const held = items.heldOf(item) !== undefined;
    files.push({
      path: row.path,
      sizeBytes: row.sizeBytes,
      modifiedAt: row.modifiedAt,
      executable: row.executable,
      held,
      outdated: held && !items.isCurrent(item),
      origins: shared.get(origins.join()) ?? origins,
      conflict: catalogues.isContested(item),
    });
  }
  return files.sort(byPath);
}

/** It costs what the folder holds directly, once the totals of its subfolders are known. */
export function browseFolder(summaries: Summaries, items: Items, folder: string): BrowsedItem[] {
  const { catalogues, copies } = items;
  const paths = new Set(folder === '' ? catalogues.roots() : []);
  if (items.at(folder)?.row.isFolder === false) paths.add(folder);
  for (const { rows } of catalogues.contendersFor(folder)) {
    for (const { path } of rows.children(folder)) paths.add(path);
    for (const path of rows.subfolders(folder)) paths.add(path);
  }
  for (const { path } of folder === '' ? [] : copies.edits)
    if (path.startsWith(`${folder}/`)) paths.add(childOf(folder, rootOf(path.slice(folder.length + 1))));
  return [...paths].sort().flatMap((path): BrowsedItem | [] => {
    const item = items.at(path);
    const { rowCount, sizeBytes, fileCount, heldCount, currentBytes, outdatedCount, origins } =
      summaries.of(path);
    const isFile = item?.row.isFolder === false;
    const isFormer = heldCount === 0 && [...origins.keys()].every((each) => catalogues.isFormer(each, path));
    if (rowCount === 0 || isFormer || (isFile && !items.isFile(item))) return [];
    const totals = { sizeBytes, fileCount, heldCount, heldBytes: currentBytes, outdated: outdatedCount > 0 };
    return { path, kind: isFile ? 'file' : 'folder', ...totals };
  });
}

/** Undefined for a folder, and for a file that is not listed. */
export function catalogueFileOf(item: Item | undefined, items: Items): CatalogueFile | undefined {
  if (!item || !items.isFile(item) || !isListed(item, items)) return undefined;
  const { row, catalogue } = item;
  const local = items.isLocal(item);
  return {
    path: row.path,
    sizeBytes: row.sizeBytes,
    weightBytes: local ? 0 : weightOf(row.sizeBytes),
    modifiedAt: row.modifiedAt,
    held: items.heldOf(item) !== undefined,
    current: items.isCurrent(item) && !items.isLacking(item),
    origin: catalogue.origin,
    paired: !local && catalogue.header.wasPaired && !items.catalogues.isUnpaired(catalogue),
    local,
  };
}
