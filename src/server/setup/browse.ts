import { readdir, stat, statfs } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { codeOf, isForbidden } from '../../files/disk/disk.js';
import { InputError } from '../../model/errors.js';

const byName = new Intl.Collator(undefined, { numeric: true });

export interface NamedFolder {
  readonly name: string;
  readonly path: string;
}

/** One folder of the node's machine, as the folder picker shows it. */
export interface BrowsedFolder extends NamedFolder {
  /** Null at the top of a disk. */
  readonly parent: string | null;
  readonly folders: readonly NamedFolder[];
  readonly fileCount: number;
  /** The home folder and the disks. */
  readonly places: readonly NamedFolder[];
  readonly separator: string;
}

/** Lists the folders in a folder. Hidden ones are left out, as a file manager leaves them out. */
export async function browseFolder(given = homedir()): Promise<BrowsedFolder> {
  if (!isAbsolute(given))
    throw new InputError('give the whole path, from the top of the disk', { file: given });
  const path = resolve(given);
  const entries = await readdir(path, { withFileTypes: true }).catch((error: unknown) => {
    const cause = isForbidden(error)
      ? 'you may not open this folder'
      : `it cannot be opened (${codeOf(error)})`;
    throw new InputError(cause, { file: path });
  });
  const shown = entries.filter(({ name }) => !name.startsWith('.'));
  const folders: NamedFolder[] = [];
  for (const entry of shown) {
    const child = join(path, entry.name);
    if (entry.isDirectory() || (entry.isSymbolicLink() && (await isFolder(child))))
      folders.push({ name: entry.name, path: child });
  }
  return {
    name: basename(path) || path,
    path,
    parent: dirname(path) === path ? null : dirname(path),
    folders: folders.sort((a, b) => byName.compare(a.name, b.name)),
    fileCount: shown.length - folders.length,
    places: [{ name: 'Home', path: homedir() }, ...(await disks())],
    separator: sep,
  };
}

/** The room that is left on the disk where a path is, or would be if it were made. */
export async function freeBytesAt(path: string): Promise<number> {
  try {
    const { bavail, bsize } = await statfs(path);
    return bavail * bsize;
  } catch {
    return dirname(path) === path ? 0 : freeBytesAt(dirname(path));
  }
}

async function disks(): Promise<NamedFolder[]> {
  if (process.platform === 'win32') {
    const drives = [...'CDEFGHIJKLMNOPQRSTUVWXYZ'].map((letter) => ({
      name: `${letter}:`,
      path: `${letter}:\\`,
    }));
    const exists = await Promise.all(drives.map(({ path }) => isFolder(path)));
    return drives.filter((_, index) => exists[index]);
  }
  const user = basename(homedir());
  const places = [{ name: 'This computer', path: '/' }];
  for (const parent of ['/Volumes', `/media/${user}`, `/run/media/${user}`])
    for (const name of await readdir(parent).catch(() => []))
      if (!name.startsWith('.')) places.push({ name, path: join(parent, name) });
  return places;
}

async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() === true;
}
