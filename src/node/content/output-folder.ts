import { createHash } from 'node:crypto';
import {
  closeSync,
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

import { isPath } from '../../content/paths.js';
import { DaypackError, InputError } from '../../model/errors.js';
import { codeOf } from './read-at.js';

const WINDOWS_DEVICE = /^(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³])\s*(\.|$)/i;

/** Windows reads some names as devices, drives or streams. */
export function localName(name: string, platform: string = process.platform): string {
  if (platform !== 'win32') return name;
  const plain = name.replace(/[<>:"|?*]|[. ]$/g, '_');
  return WINDOWS_DEVICE.test(plain) ? `_${plain}` : plain;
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

/** Writes files whose names came from a peer. Each appears whole or not at all, and none outside the folder. */
export class OutputFolder {
  /** The inodes of the files written so far, by which two names that the disk takes for one are told. */
  private readonly written = new Set<number>();
  private readonly madeFolders = new Set<string>();
  private readonly checkedFolders = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly force: boolean,
  ) {}

  /** Where a path goes. It throws if the path is not a plain one, or if something is in its way. */
  placeOf(path: string): string {
    if (!isPath(path)) throw new DaypackError(`${JSON.stringify(path)} is not a name that may be written`);
    const names = path.split('/').map((name) => localName(name));
    let folder = this.folder;
    for (const name of names.slice(0, -1)) {
      folder = join(folder, name);
      const stats = this.checkedFolders.has(folder) ? undefined : statsOf(folder);
      if (stats && !stats.isDirectory())
        throw new InputError('a folder goes here, and this is a link or a file; move it away', {
          file: folder,
        });
      this.checkedFolders.add(folder);
    }
    return this.check(join(folder, names.at(-1) as string));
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
  async write(file: string, bytes: AsyncIterable<Uint8Array>, modifiedAt: number): Promise<string> {
    // The same name each time, so that what a killed run left is cleared by the next.
    const hash = createHash('sha256').update(basename(file)).digest('hex').slice(0, 16);
    const partial = join(dirname(file), `.daypack-${hash}.part`);
    try {
      if (!this.madeFolders.has(dirname(file))) mkdirSync(dirname(file), { recursive: true });
      this.madeFolders.add(dirname(file));
      if (statsOf(partial)) unlinkSync(partial);
      const descriptor = openSync(partial, 'wx');
      try {
        for await (const part of bytes) writeFileSync(descriptor, part);
      } finally {
        closeSync(descriptor);
      }
      utimesSync(partial, new Date(), new Date(modifiedAt));
      return this.publish(partial, file);
    } catch (error) {
      const code = codeOf(error);
      if (code === 'ENOSPC' || code === 'EDQUOT')
        throw new DaypackError(`${file}: the disk is full; free some room`);
      if (error instanceof DaypackError || !(error as NodeJS.ErrnoException).syscall) throw error;
      throw new InputError(`it cannot be written (${code}); give another --out`, { file });
    } finally {
      if (statsOf(partial)) unlinkSync(partial);
    }
  }

  private publish(partial: string, wanted: string): string {
    const extension = extname(wanted);
    let file = wanted;
    for (let count = 2; this.written.has(statsOf(file)?.ino ?? Number.NaN); count++)
      file = `${wanted.slice(0, wanted.length - extension.length)} (${count})${extension}`;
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
