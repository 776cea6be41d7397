import { InputError, Notice } from '../model/errors.js';
import { MiB } from '../model/limits.js';
import { foldersOf, overlaps, parentOf } from './content/paths.js';
import { blockIn, blocksIn } from './content/version.js';
import { type Copy, isNew, lineageOf } from './copies/copy.js';
import { type Disk, type DiskStat, stampAt, writeError } from './disk/disk.js';
import { lockOf } from './disk/ignored.js';
import type { WorkingFolder } from './folder/working-folder.js';
import type { OpenFolder } from './options.js';
import type { FileParts } from './parts.js';

/** A move is refused if edits are still being saved after this many passes over the folder. */
const MAX_PASSES = 5;
const OWNER_ONLY = 0o700;

export interface FolderTarget {
  readonly location: string;
  readonly open: OpenFolder;
}

/** A file in its new place. In the block store it has no stamp. */
type Arrival = Pick<Copy, 'stamp' | 'wasThere'>;

/** Takes the files of a working folder to where they are going, and leaves the folder as it is. */
interface Carrier {
  carry(copy: Copy): Promise<Arrival>;
  /** Removes what was carried, but for these copies. */
  undo(kept: readonly Copy[]): void;
}

/**
 * Gives a running node another working folder, or none. Every file is copied before the node switches, so a failure
 * leaves all as it was. `save` is called once the copying has gone well.
 */
export async function moveFolder(
  parts: FileParts,
  disk: Disk,
  target: FolderTarget | undefined,
  save: () => Promise<void>,
): Promise<void> {
  const { copies, folder: old } = parts;
  await old?.finder.scanner.look(['']);
  if (target) checkPlace(disk, target.location, old);
  if (old && !old.problem) return moveFiles(parts, disk, old, target, save);
  if (old && !target && placedIn(parts).some(({ edit }) => edit))
    throw new InputError(`edits that have not gone home are waiting there: ${old.problem}`);
  if (target) makeWritable(disk, target.location);
  await save();
  // There is nothing to copy. The new folder knows by its marker whether it is the old one, moved by hand.
  if (!target) for (const copy of placedIn(parts)) copies.forget(copy);
  old?.close();
  await parts.switchFolder(target?.open);
}

async function moveFiles(
  parts: FileParts,
  disk: Disk,
  old: WorkingFolder,
  target: FolderTarget | undefined,
  save: () => Promise<void>,
): Promise<void> {
  const carrier = target ? intoFolder(disk, old, target.location) : intoStore(parts, old);
  const carried = new Map<Copy, { readonly from: number | undefined; readonly to: Arrival }>();
  const isCarried = (copy: Copy): boolean => carried.get(copy)?.from === copy.stamp;
  // A stray file that lay in the folder before it was a working folder has nothing to do with the node.
  const isStray = (copy: Copy): boolean =>
    copy.wasThere && !!copy.edit && isNew(lineageOf(copy)) && parts.outbox.describe(copy).state === 'refused';
  const left = (): Copy[] =>
    placedIn(parts).filter((copy) => old.finder.notice(copy.path) && !isStray(copy) && !isCarried(copy));
  const carry = async (copies: readonly Copy[]): Promise<void> => {
    for (const copy of copies) {
      // The app would save its next version in the old place.
      if (lockOf(disk, old.locationOf(copy.path)))
        throw new InputError(`${copy.path} is open in an app; close it, and try again`);
      carried.set(copy, { from: copy.stamp, to: await carrier.carry(copy) });
    }
  };
  try {
    await carry(left());
    await save();
    await old.finder.scanner.look(['']);
    // A file that arrives from now on can be fetched again, but an edit cannot.
    for (let pass = 0, due = left(); due.length > 0; pass++, due = left().filter(({ edit }) => edit)) {
      if (pass >= MAX_PASSES) throw new InputError(`${due[0]?.path} keeps changing; try again once it rests`);
      await carry(due);
    }
  } catch (error) {
    carrier.undo([]);
    throw error;
  }

  // Nothing is awaited from the last look at the files until the switch.
  const { copies } = parts;
  const moved = placedIn(parts).filter((copy) => isCarried(copy) && old.finder.notice(copy.path));
  const originals = moved
    .filter(({ wasThere }) => !wasThere)
    .map(({ path, stamp }) => ({ path, stamp, location: old.locationOf(path) }));
  const isMoved = new Set(moved);
  for (const copy of placedIn(parts)) if (!isMoved.has(copy) && !copies.drop(copy)) copies.forget(copy);
  for (const [copy, { to }] of carried) {
    if (!isMoved.has(copy)) continue;
    copy.wasThere = to.wasThere;
    copies.change(copy, { stamp: to.stamp });
  }
  carrier.undo(moved);
  old.abandon();
  await parts.switchFolder(target?.open, old);
  // A folder that is given up with none in its place becomes an ordinary one, and keeps its files.
  if (target && !(await parts.flush())) removeOriginals(parts, disk, old.location, originals);
}

function placedIn({ copies }: FileParts): Copy[] {
  return [...copies.byPath.within('')].filter(({ stamp }) => stamp !== undefined);
}

function checkPlace(disk: Disk, file: string, old: WorkingFolder | undefined): void {
  if (disk.stat(file) && disk.stat(file)?.kind !== 'folder')
    throw new InputError('it is not a folder; give another working folder', { file });
  if (!old || old.problem) return;
  if (overlaps(file, old.location))
    throw new InputError(`it lies in or around ${old.location}; give a folder beside that one`, { file });
  if (disk.stat(`${file}/.daypack`))
    throw new InputError('it is a working folder already; give another, or delete its .daypack', { file });
}

/** Makes the folder, and proves that it can be written before the node depends on it. */
function makeWritable(disk: Disk, location: string): void {
  try {
    disk.makeFolder(`${location}/.daypack`, OWNER_ONLY);
    disk.removeFolder(`${location}/.daypack`);
  } catch (error) {
    throw new InputError(writeError(location, error).message);
  }
}

function intoFolder(disk: Disk, old: WorkingFolder, root: string): Carrier {
  const isNewRoot = !disk.stat(root);
  makeWritable(disk, root);
  /** Where each copy was put, from the top of the new folder. */
  const made = new Map<Copy, string>();
  return {
    async carry(copy) {
      const from = old.locationOf(copy.path);
      const name = from.slice(old.location.length + 1);
      const to = `${root}/${name}`;
      const [stat, there] = [disk.stat(from), made.has(copy) ? undefined : disk.stat(to)];
      // An earlier move has left the owner's own files behind, so moving back finds them there.
      const isSame = there?.sizeBytes === stat?.sizeBytes && there?.modifiedAt === stat?.modifiedAt;
      if (!stat) throw new InputError(`${copy.path} has just been moved; try again`);
      if (there && isSame && !copy.edit) return { stamp: there.stamp, wasThere: true };
      if (there || foldersOf(name).some((above) => disk.stat(`${root}/${above}`)?.kind === 'link'))
        throw new InputError(`it has a ${name} already; give an empty folder`, { file: root });
      made.set(copy, name);
      await copyFile(disk, from, to, stat).catch((error: unknown) => {
        if (stampAt(disk, from) === stat.stamp) throw writeError(root, error);
      });
      return { stamp: stampAt(disk, to), wasThere: false };
    },
    undo(kept) {
      for (const copy of kept) made.delete(copy);
      for (const name of made.values()) removeWithFolders(disk, root, name);
      if (isNewRoot && kept.length === 0) disk.removeFolder(root);
    },
  };
}

/** With no working folder, files and edits are held in the block store, as on a phone. */
function intoStore({ copies, options: { blocks } }: FileParts, old: WorkingFolder): Carrier {
  const ids = new Set<string>();
  copies.saving.add(ids);
  return {
    async carry(copy) {
      await old.finder.hash(copy);
      const { whole } = copy;
      const failure = new InputError(`${copy.path} has changed, or cannot be read; try again`);
      if (!whole?.hash) throw failure;
      for (const { id } of blocksIn(whole)) {
        const block = blockIn(whole, id);
        const bytes = block && (await old.read(copy, block));
        if (!bytes) throw failure;
        ids.add(id);
        if (!blocks.has(id)) await blocks.put([{ id, bytes }]);
      }
      await blocks.flush();
      return { stamp: undefined, wasThere: false };
    },
    undo() {
      copies.saving.delete(ids);
      for (const id of ids) copies.release(id);
    },
  };
}

async function copyFile(disk: Disk, from: string, to: string, stat: DiskStat): Promise<void> {
  disk.makeFolder(parentOf(to));
  disk.remove(to);
  const writer = disk.openToWrite(to);
  try {
    const buffer = new Uint8Array(Math.min(stat.sizeBytes, MiB));
    for (let position = 0; position < stat.sizeBytes; position += buffer.length) {
      const length = await disk.read(from, buffer, position);
      await writer.write([buffer.subarray(0, length)], position);
    }
    await writer.finish(stat);
  } finally {
    await writer.close();
  }
  await disk.syncFolder(parentOf(to));
}

function removeOriginals(
  { host }: FileParts,
  disk: Disk,
  root: string,
  originals: readonly { path: string; stamp: number | undefined; location: string }[],
): void {
  for (const { path, stamp, location } of originals) {
    const now = stampAt(disk, location);
    if (now === stamp) removeWithFolders(disk, root, location.slice(root.length + 1));
    else if (now !== undefined)
      host.failed(
        new Notice(`it was saved just as the folder moved; copy it over ${path} there`, { file: location }),
      );
  }
  disk.removeFolder(root);
}

/** The folders above the file go too, as far as they are empty. */
function removeWithFolders(disk: Disk, root: string, name: string): void {
  disk.remove(`${root}/${name}`);
  for (const folder of foldersOf(name)) if (!disk.removeFolder(`${root}/${folder}`)) break;
}
