import { FILE_LIMITS } from '../../content/limits.js';
import type { Manifest } from '../../content/manifest.js';
import { byPath } from '../../content/paths.js';
import type { Block } from '../../content/storage.js';
import type { Tree, TreeFile } from '../../content/tree.js';
import type { Fetched } from '../../model/answer.js';

/** Whose word counts for more when two origins have one path. */
export const RANK = { stranger: 0, ownDevice: 1, local: 2 } as const;

/** A file or a folder as one origin had it at one time. */
export interface Version {
  /** The manifest's path, or one under it if only that part is wanted. */
  readonly path: string;
  readonly manifest: Manifest;
  readonly tree: Tree;
  /** The signed answer that holds the manifest. */
  readonly fetched: Fetched;
  readonly checkedAt: number;
  readonly rank: number;
  /** The blocks of its index, until they are in the store. */
  readonly index?: readonly Block[];
  /** Where it is known to differ from a newer version. */
  readonly changed?: readonly string[];
  readonly conflicts?: readonly string[];
}

export interface ChosenFile {
  readonly file: TreeFile;
  readonly version: Version;
}

/** What a path holds, from at most one version for each origin. */
export interface PathView {
  readonly path: string;
  readonly kind: 'file' | 'folder';
  readonly versions: readonly [Version, ...Version[]];
  readonly files: readonly ChosenFile[];
  readonly conflicts: readonly string[];
}

export function originOf(version: Version): string {
  return version.fetched.answer.provider;
}

export function weightOf({ tree, fetched, rank }: Version): number {
  return rank === RANK.local ? 0 : tree.sizeBytes + fetched.answer.sizeBytes;
}

export function isSameContent(a: TreeFile, b: TreeFile | undefined): boolean {
  return a.content.root.id === b?.content.root.id;
}

/** This node's own file wins, then the one changed last. The peer id only makes the choice the same every time. */
function byPreference(a: ChosenFile, b: ChosenFile): number {
  const byOrigin = originOf(a.version) < originOf(b.version) ? -1 : 1;
  return b.version.rank - a.version.rank || b.file.modifiedAt - a.file.modifiedAt || byOrigin;
}

/** Each file comes whole from one origin. A stranger's version counts only if no own device has the path. */
export function viewOf(path: string, candidates: readonly Version[]): PathView | undefined {
  const own = candidates.filter((version) => version.rank > RANK.stranger);
  const [first, ...others] = own.length > 0 ? own : candidates;
  if (!first) return undefined;
  const chosen = new Map<string, ChosenFile>();
  const conflicts = new Set<string>();
  for (const version of [first, ...others]) {
    for (const file of version.tree.within(path)) {
      const rival = chosen.get(file.path);
      if (rival && !isSameContent(file, rival.file)) conflicts.add(file.path);
      if (!rival || byPreference({ file, version }, rival) < 0) chosen.set(file.path, { file, version });
    }
  }
  const single = chosen.get(path);
  // One origin has a file there, and another a folder.
  if (single && chosen.size > 1) conflicts.add(path);
  const named = [...conflicts].slice(0, FILE_LIMITS.namedPaths);
  if (single) return { path, kind: 'file', versions: [single.version], files: [single], conflicts: named };
  const files = [...chosen.values()].sort((a, b) => byPath(a.file, b.file));
  return { path, kind: 'folder', versions: [first, ...others], files, conflicts: named };
}

/** The paths within `newer.path` at which the two versions differ; just that path if they are many. */
export function changesBetween(older: Version, newer: Version): string[] {
  if (older.tree === newer.tree) return [];
  const before = new Map(older.tree.within(newer.path).map((file) => [file.path, file]));
  const changed: string[] = [];
  for (const file of newer.tree.within(older.path)) {
    if (!isSameContent(file, before.get(file.path))) changed.push(file.path);
    before.delete(file.path);
  }
  const all = [...changed, ...before.keys()];
  return all.length > FILE_LIMITS.namedPaths ? [newer.path] : all;
}
