import { createHash } from 'node:crypto';
import {
  closeSync,
  createReadStream,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  renameSync,
  type Stats,
  unlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { isPath } from '../files/content/paths.js';
import { windowsName } from '../files/disk/safe-name.js';
import { DaypackError, InputError } from '../model/errors.js';

export function localName(name: string, platform: string = process.platform): string {
  return platform === 'win32' ? windowsName(name) : name;
}

function namesOf(path: string): string[] {
  if (!isPath(path)) throw new DaypackError(`${JSON.stringify(path)} is not a name that may be written`);
  return path.split('/').map((name) => localName(name));
}

function statsOf(file: string): Stats | undefined {
  try {
    return lstatSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function exists(file: string): InputError {
  return new InputError('it exists already; give --force to replace it, or another --out', { file });
}

/** Such as `plan (2).pdf`. */
function withNote(file: string, note: string | number): string {
  const extension = extname(file);
  return `${file.slice(0, file.length - extension.length)} (${note})${extension}`;
}

async function digestOf(file: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const part of createReadStream(file)) hash.update(part);
  return hash.digest('hex');
}

export interface Attributes {
  readonly modifiedAt: number;
  readonly executable?: boolean;
}

/** Writes files whose names came from a peer. Each appears whole or not at all, and none outside the folder. */
export class OutputFolder {
  /** The inodes of the files written so far, by which two names that the disk takes for one are told. */
  private readonly written = new Set<number>();
  private readonly madeFolders = new Set<string>();
  private readonly checkedFolders = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly force: boolean,
    private readonly onNotice: (text: string) => void,
  ) {}

  /** Where a path goes. It throws if the path is not a plain one, or if something is in its way. */
  placeOf(path: string): string {
    const names = namesOf(path);
    return this.check(join(this.folderAt(names.slice(0, -1)), names.at(-1) as string));
  }

  /** As `placeOf`, for a folder. */
  placeOfFolder(path: string): string {
    return this.folderAt(namesOf(path));
  }

  private folderAt(names: readonly string[]): string {
    let folder = this.folder;
    for (const name of names) {
      folder = join(folder, name);
      const stats = this.checkedFolders.has(folder) ? undefined : statsOf(folder);
      if (stats && !stats.isDirectory())
        throw new InputError('a folder goes here, and this is a link or a file; move it away', {
          file: folder,
        });
      this.checkedFolders.add(folder);
    }
    return folder;
  }

  /** Throws unless the file may be written. */
  check(file: string): string {
    const stats = statsOf(file);
    if (stats?.isDirectory())
      throw new InputError('a file goes here, and this is a folder; move it away', { file });
    if (stats && !this.force) throw exists(file);
    return file;
  }

  /** Gives the name that it was saved under. */
  async write(
    file: string,
    bytes: AsyncIterable<Uint8Array>,
    { modifiedAt, executable }: Attributes,
  ): Promise<string> {
    // The same name each time, so that what a killed run left is cleared by the next.
    const hash = createHash('sha256').update(basename(file)).digest('hex').slice(0, 16);
    const partial = join(dirname(file), `.daypack-${hash}.part`);
    try {
      if (!this.madeFolders.has(dirname(file))) mkdirSync(dirname(file), { recursive: true });
      this.madeFolders.add(dirname(file));
      if (statsOf(partial)) unlinkSync(partial);
      const descriptor = openSync(partial, 'wx', executable ? 0o777 : 0o666);
      try {
        for await (const part of bytes) writeFileSync(descriptor, part);
      } finally {
        closeSync(descriptor);
      }
      utimesSync(partial, new Date(), new Date(modifiedAt));
      if (this.force) await this.keepNewerEdit(file, partial);
      return this.publish(partial, file);
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      if (code === 'ENOSPC' || code === 'EDQUOT')
        throw new DaypackError(`${file}: the disk is full; free some room`);
      if (error instanceof DaypackError || !syscall) throw error;
      throw new InputError(`it cannot be written (${code}); give another --out`, { file });
    } finally {
      if (statsOf(partial)) unlinkSync(partial);
    }
  }

  /** A saved file gets its origin's time, so one that is newer than its replacement was changed here. */
  private async keepNewerEdit(file: string, replacement: string): Promise<void> {
    const [old, fresh] = [statsOf(file), lstatSync(replacement)];
    if (!old?.isFile() || this.written.has(old.ino) || old.mtimeMs <= fresh.mtimeMs) return;
    if (old.size === fresh.size && (await digestOf(file)) === (await digestOf(replacement))) return;
    let kept = withNote(file, 'local edit');
    for (let count = 2; statsOf(kept); count++) kept = withNote(file, `local edit ${count}`);
    renameSync(file, kept);
    // So that no later file of this run takes its place.
    this.written.add(old.ino);
    this.onNotice(`${file} was newer than the version that replaces it, so your edit is kept as ${kept}`);
  }

  private publish(partial: string, wanted: string): string {
    let file = wanted;
    for (let count = 2; this.written.has(statsOf(file)?.ino ?? Number.NaN); count++)
      file = withNote(wanted, count);
    if (file !== wanted)
      this.onNotice(`${wanted} is saved as ${file}: this disk takes its name for another's.`);
    this.written.add(lstatSync(partial).ino);
    if (this.force && file === wanted) {
      renameSync(partial, file);
      return file;
    }
    try {
      // Unlike a rename, a link fails if the name has been taken in the meantime.
      linkSync(partial, file);
    } catch {
      if (statsOf(file)) throw exists(file);
      renameSync(partial, file);
    }
    return file;
  }
}
