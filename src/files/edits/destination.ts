import { AWAY_TEXTS, FLAW_TEXTS } from '../catalogue/flaws.js';
import { isLeftOut } from '../catalogue/row.js';
import { foldersOf, nameOf, parentOf } from '../content/paths.js';
import type { Disk } from '../disk/disk.js';
import { isIgnored } from '../disk/ignored.js';
import { safeName } from '../disk/safe-name.js';
import type { Home } from '../home/home.js';
import type { ProvidedFolder } from '../home/provided-folder.js';
import { refused, waiting } from './declined.js';

/** Where an edit would be written on its home. */
export interface Destination {
  /** With no link on the way. */
  readonly location: string;
  /** The nearest folder on that way that exists. */
  readonly nearest: string;
}

/**
 * Follows a sent path on the home's disk, one name at a time. It throws `Declined` if that leads out of what is
 * provided, by a link or by another spelling of a name, to anything hidden, or onto a disk that is not there.
 */
export function destinationOf(home: Home, path: string, isFolder = false): Destination {
  const { disk } = home.options;
  const { links, scanner, provided } = writableFolderOf(home, path);
  const [root = '', ...names] = path.split('/');
  if (!provided.isFolder && names.length > 0)
    throw refused(`on its home, ${root} is a file and not a folder; move it elsewhere`);
  let location = links.root;
  let nearest = provided.isFolder ? location : parentOf(location);
  let walked = root;
  for (const [index, name] of names.entries()) {
    const isLast = index === names.length - 1;
    walked = `${walked}/${name}`;
    if (isIgnored(name, isFolder || !isLast) || safeName(name, disk.isWindows) !== name)
      throw refused(`its home takes no file or folder named "${name}"; rename it`);
    location = `${location}/${nameOf(scanner.locationOf(walked) ?? name)}`;
    const stat = disk.stat(location);
    if (stat) location = resolveOrEmpty(disk, location);
    if (!links.isProvided(location))
      throw refused(`on its home, ${walked} leads out of what is provided; move it elsewhere`);
    if (!stat || isLast) continue;
    if (disk.stat(location)?.kind !== 'folder')
      throw refused(`on its home, ${walked} is a file and not a folder; rename one`);
    nearest = location;
  }
  return { location, nearest };
}

/** What is written into the empty place of a disk would be hidden once the disk is back. */
function writableFolderOf(home: Home, path: string): ProvidedFolder {
  const folder = home.folderOf(path);
  if (!folder) throw refused('it lies under no provided folder; move it into one');
  if (folder.outage)
    throw waiting(`${folder.provided.name} cannot be written on its home: ${AWAY_TEXTS[folder.outage]}`);
  for (const above of foldersOf(path)) {
    const state = folder.flawed.get(above);
    if (state && !isLeftOut({ state }))
      throw waiting(`${above} cannot be written on its home: ${FLAW_TEXTS[state]}`);
  }
  return folder;
}

/** A link that leads nowhere must not be written through either. */
function resolveOrEmpty(disk: Disk, location: string): string {
  try {
    return disk.resolve(location);
  } catch {
    return '';
  }
}
