import { lstatSync, realpathSync, type Stats } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isPath } from '../../content/paths.js';
import { causeOf, type DiskFile, diskFile } from './disk-source.js';
import { codeOf } from './read-at.js';

/** Looking at a file takes microseconds, and a trip to Node's file threads several times that. */
const ENTRIES_PER_TURN = 500;

export interface Bounds {
  /** Where the provided folder is on disk. */
  readonly root: string;
  /** Files and folders that are never served. */
  readonly excluded: readonly string[];
}

export interface FolderContents {
  readonly files: DiskFile[];
  /** Where each is on disk, by its path. */
  readonly folders: Map<string, { readonly real: string; readonly inode: number }>;
  /** The cause, by the path. */
  readonly skipped: Map<string, string>;
  hasLinks: boolean;
}

/** The names that lead from a folder to a place within it; undefined for a place outside. */
export function namesWithin(folder: string, real: string): string[] | undefined {
  const path = relative(folder, real);
  const names = path === '' ? [] : path.split(sep);
  return names[0] === '..' || isAbsolute(path) ? undefined : names;
}

/** Where a link leads, unless that is out of the provided folder, or to something that is left out. */
function targetOf(link: string, { root, excluded }: Bounds): string | undefined {
  const real = realpathSync.native(link);
  const isShown = namesWithin(root, real)?.every((name) => !name.startsWith('.'));
  return isShown && !excluded.some((other) => namesWithin(other, real)) ? real : undefined;
}

/** What one folder holds, without hidden names and without anything that is neither a file nor a folder. */
export async function readFolder(path: string, real: string, bounds: Bounds): Promise<FolderContents> {
  const contents: FolderContents = { files: [], folders: new Map(), skipped: new Map(), hasLinks: false };
  const names = (await readdir(real)).filter((name) => !name.startsWith('.')).sort();
  const taken = new Set<string>();
  for (const [index, name] of names.entries()) {
    if (index % ENTRIES_PER_TURN === ENTRIES_PER_TURN - 1) await nextTurn();
    const child = `${path}/${name.normalize('NFC')}`;
    let target: string | undefined = join(real, name);
    let stats: Stats;
    try {
      if (bounds.excluded.includes(target)) continue;
      stats = lstatSync(target);
      if (stats.isSymbolicLink()) {
        contents.hasLinks = true;
        target = targetOf(target, bounds);
        if (target === undefined) continue;
        stats = lstatSync(target);
      }
    } catch (error) {
      const isGone = codeOf(error) === 'ENOENT' || codeOf(error) === 'ELOOP';
      if (name.includes('\uFFFD')) contents.skipped.set(child, 'its name is not UTF-8; rename it');
      else if (!isGone) contents.skipped.set(child, causeOf(error));
      continue;
    }
    if (!stats.isFile() && !stats.isDirectory()) continue;
    if (!isPath(child)) {
      contents.skipped.set(
        child,
        'its path is too long, or has a backslash or a control character; rename it',
      );
    } else if (taken.has(child)) {
      contents.skipped.set(
        `${child} (2)`,
        'two names here differ only in how an accent is encoded; rename one',
      );
    } else if (stats.isFile()) contents.files.push(diskFile(child, target, stats));
    else contents.folders.set(child, { real: target, inode: stats.ino });
    taken.add(child);
  }
  return contents;
}
