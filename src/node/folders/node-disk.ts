import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  fsync,
  ftruncateSync,
  futimesSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  type Stats,
  unlinkSync,
  watch,
  writev,
  writevSync,
} from 'node:fs';
import { copyFile, open } from 'node:fs/promises';
import { isAbsolute, sep } from 'node:path';
import { promisify } from 'node:util';
import { codeOf, type Disk, type DiskStat, type DiskWriter, stampOf } from '../../files/disk/disk.js';
import { KiB, MiB } from '../../model/limits.js';
import { lastReadAt, pause, readAt } from './read-at.js';

/** Up to this size, a trip to Node's file threads costs more than the write itself. */
const MAX_SYNC_BYTES = 128 * KiB;
/** A large file is synced as it grows, so that the last sync is short. */
const SYNC_EVERY_BYTES = 32 * MiB;
const WRITE_FLAGS = constants.O_WRONLY | constants.O_CREAT | constants.O_NOFOLLOW;
const DRIVE = /^[a-z]:$/i;
const syncAsync = promisify(fsync);
const writevAsync = promisify(writev);

/** Windows takes either slash, and gives backslashes. A drive's root loses its slash, so that names can be joined to it. */
export function toLocation(path: string): string {
  return path.replaceAll(sep, '/').replace(/(?<=.)\/$/, '');
}

/** To Windows, `E:` with no slash is the folder last used on that drive. */
function toPath(location: string): string {
  return DRIVE.test(location) ? `${location}/` : location;
}

function kindOf(stats: Stats): DiskStat['kind'] {
  if (stats.isFile()) return 'file';
  return stats.isDirectory() ? 'folder' : stats.isSymbolicLink() ? 'link' : 'other';
}

function succeeds(task: () => void): boolean {
  try {
    task();
    return true;
  } catch {
    return false;
  }
}

class FileWriter implements DiskWriter {
  private syncing: Promise<void> = Promise.resolve();
  private unsyncedBytes = 0;

  constructor(private readonly descriptor: number) {}

  async write(parts: readonly Uint8Array[], position: number): Promise<void> {
    const { descriptor } = this;
    const sizeBytes = parts.reduce((sum, { length }) => sum + length, 0);
    if (sizeBytes === 0) return;
    const written =
      sizeBytes <= MAX_SYNC_BYTES
        ? writevSync(descriptor, parts, position)
        : (await writevAsync(descriptor, parts, position)).bytesWritten;
    // A disk that fills in the midst of a write gives no error until the next one.
    if (written < sizeBytes) return this.write([Buffer.concat(parts).subarray(written)], position + written);
    this.unsyncedBytes += sizeBytes;
    if (this.unsyncedBytes < SYNC_EVERY_BYTES) return;
    this.unsyncedBytes = 0;
    this.syncing = this.syncing.then(() => syncAsync(descriptor));
    this.syncing.catch(() => {});
  }

  async finish({ sizeBytes, modifiedAt, mode }: Parameters<DiskWriter['finish']>[0]): Promise<void> {
    const { descriptor } = this;
    const stats = fstatSync(descriptor);
    if (stats.size !== sizeBytes) ftruncateSync(descriptor, sizeBytes);
    // A program may be run by whoever may read it, which leaves the choice to the owner's umask.
    const plain = stats.mode & 0o666;
    const wanted =
      mode === 'file' ? plain : mode === 'program' ? plain | ((plain & 0o444) >> 2) : mode & 0o777;
    // Some disks keep no modes.
    if (wanted !== (stats.mode & 0o777)) succeeds(() => fchmodSync(descriptor, wanted));
    // A quarter of a millisecond keeps the time from being rounded down into the one before.
    futimesSync(descriptor, (modifiedAt + 0.25) / 1000, (modifiedAt + 0.25) / 1000);
    await this.syncing;
    await syncAsync(descriptor);
  }

  async close(): Promise<void> {
    await this.syncing.catch(() => {});
    closeSync(this.descriptor);
  }
}

/** The file system of the machine that Node runs on. */
export const nodeDisk: Disk = {
  isWindows: process.platform === 'win32',
  // On Linux, Node only imitates it, with a watch for every file.
  watchesTrees: process.platform === 'win32' || process.platform === 'darwin',
  read: readAt,
  pause,
  list: (folder) => readdirSync(toPath(folder)),
  resolve: (location) => toLocation(realpathSync.native(toPath(location))),
  mayRead: (location) => succeeds(() => accessSync(toPath(location), constants.R_OK)),
  openToWrite: (file, mode) => new FileWriter(openSync(file, WRITE_FLAGS, mode)),
  // Windows refuses to make a drive's root, though it is there.
  makeFolder: (folder, mode) => void (DRIVE.test(folder) || mkdirSync(folder, { recursive: true, mode })),
  rename: renameSync,
  remove: (file) => succeeds(() => unlinkSync(file)),
  removeFolder: (folder) => succeeds(() => rmdirSync(folder)),

  stat(location) {
    let stats: Stats | undefined;
    try {
      stats = lstatSync(toPath(location), { throwIfNoEntry: false });
    } catch (error) {
      if (codeOf(error) !== 'ENOTDIR' && codeOf(error) !== 'ENAMETOOLONG') throw error;
    }
    if (!stats) return undefined;
    const { ino, size, mtimeMs, ctimeMs, atimeMs } = stats;
    return {
      kind: kindOf(stats),
      sizeBytes: size,
      modifiedAt: Math.floor(mtimeMs),
      createdAt: stats.birthtimeMs || ctimeMs,
      readAt: atimeMs > lastReadAt(location) ? Math.floor(atimeMs) : 0,
      mode: stats.mode,
      stamp: stampOf(ino, size, mtimeMs, ctimeMs),
      device: stats.dev,
      inode: ino,
    };
  },

  watch(folder, listener, { recursive = false, onError = () => {} } = {}) {
    const watcher = watch(toPath(folder), { persistent: false, recursive }, (_, name) => {
      if (name === null || !isAbsolute(name)) return listener(name ? toLocation(name) : null);
      // Once a watched folder is deleted, Windows reports its whole path without end.
      watcher.close();
      onError(new Error(`${folder} was deleted`));
    });
    // Node has closed the watch by then.
    watcher.on('error', onError);
    return () => watcher.close();
  },

  async copy(from, to) {
    await copyFile(from, to, constants.COPYFILE_FICLONE);
    const handle = await open(to, 'r+');
    await handle.sync().finally(() => handle.close());
  },

  /** Not every system can sync a folder. */
  async syncFolder(folder) {
    const handle = await open(folder).catch(() => undefined);
    await handle?.sync().catch(() => {});
    await handle?.close();
  },
};
