import { DaypackError, messageOf } from '../../model/errors.js';
import type { Cancel } from '../../util/clock.js';
import { FileError } from '../content/errors.js';
import { fingerprintOf } from '../content/fingerprint.js';

export interface DiskStat {
  readonly kind: 'file' | 'folder' | 'link' | 'other';
  readonly sizeBytes: number;
  readonly modifiedAt: number;
  /** When it was made on this disk, or last changed if the disk does not record that. */
  readonly createdAt: number;
  /** When another program last read it, as far as the system records that. */
  readonly readAt: number;
  readonly mode: number;
  /** Changes whenever the file's bytes may have, even if its time is set back. */
  readonly stamp: number;
  readonly device: number;
  readonly inode: number;
}

/** A file that is open for writing. */
export interface DiskWriter {
  write(parts: readonly Uint8Array[], position: number): Promise<void>;
  /** Gives it its length, time and mode, and resolves once all of it would outlast a power cut. */
  finish(
    file: Pick<DiskStat, 'sizeBytes' | 'modifiedAt'> & { readonly mode: number | 'file' | 'program' },
  ): Promise<void>;
  close(): Promise<void>;
}

/** Hears the name of what has changed, or null if the system has lost count and anything may have. */
export type WatchListener = (name: string | null) => void;

export interface WatchOptions {
  /** Whether to hear of all that is under the folder, each by its path from there. It needs `watchesTrees`. */
  readonly recursive?: boolean;
  /** Hears why the system has ended the watch. No event follows. */
  readonly onError?: (error: unknown) => void;
}

/**
 * A platform's file system. Locations are absolute, with `/` between their names. A call that fails throws an error
 * with the system's `code`. Most calls are synchronous, so that nothing of this node's comes between a look at a file
 * and the step that depends on it.
 */
export interface Disk {
  /** Whether the system reads some names as devices, drives or streams. */
  readonly isWindows: boolean;
  /** Whether the system itself can watch a folder with all that is under it. */
  readonly watchesTrees?: boolean;
  /** Of a link itself, and not of its target. Undefined if nothing is there. */
  stat(location: string): DiskStat | undefined;
  list(folder: string): string[];
  /** The same place, with no link on the way. */
  resolve(location: string): string;
  mayRead(location: string): boolean;
  /** Fills `into` from a position, and gives how many bytes there were. It follows no link at the last name. */
  read(file: string, into: Uint8Array, position: number): Promise<number>;
  watch(folder: string, listener: WatchListener, options?: WatchOptions): Cancel;
  /** Makes the file if it is not there, and keeps its bytes if it is. */
  openToWrite(file: string, mode?: number): DiskWriter;
  /** With the folders above it. */
  makeFolder(folder: string, mode?: number): void;
  copy(from: string, to: string): Promise<void>;
  rename(from: string, to: string): void;
  /** Says whether it did. */
  remove(file: string): boolean;
  /** Only if it is empty. Says whether it did. */
  removeFolder(folder: string): boolean;
  /** Resolves once the names in the folder would outlast a power cut. */
  syncFolder(folder: string): Promise<void>;
  /** Lets the node do its other work, if the calls since the last pause have taken a while. */
  pause(): Promise<void> | undefined;
}

/** Mixes what a system records of a file into one number. The last is the time of the last change to its inode. */
export function stampOf(...facts: [inode: number, size: number, modified: number, changed: number]): number {
  return fingerprintOf(facts.join(' '));
}

export function codeOf(error: unknown): string | undefined {
  const { code } = (error ?? {}) as { readonly code?: unknown };
  return typeof code === 'string' ? code : undefined;
}

export function isMissing(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR', 'ELOOP'].includes(codeOf(error) ?? '');
}

export function isForbidden(error: unknown): boolean {
  return ['EACCES', 'EPERM'].includes(codeOf(error) ?? '');
}

export function isExecutable({ mode }: DiskStat): boolean {
  return (mode & 0o100) !== 0;
}

/** The stamp of the file at a location. Undefined if there is none, or it cannot be looked at. */
export function stampAt(disk: Disk, location: string): number | undefined {
  try {
    const stat = disk.stat(location);
    return stat?.kind === 'file' ? stat.stamp : undefined;
  } catch {
    return undefined;
  }
}

export function writeError(folder: string, error: unknown): DaypackError {
  if (error instanceof DaypackError) return error;
  const code = codeOf(error);
  if (code === 'ENOSPC' || code === 'EDQUOT')
    return new FileError('DISK_FULL', `the disk that holds ${folder} is full; make room on it`);
  const fix = isInUse(error) ? 'close the file if an app has it open' : 'check the disk';
  return new FileError('UNREADABLE', `cannot write to ${folder} (${code ?? messageOf(error)}); ${fix}`);
}

/** Windows lets nobody replace or move a file that an app has open, and a virus scanner opens every new one. */
function isInUse(error: unknown): boolean {
  return ['EBUSY', 'EPERM'].includes(codeOf(error) ?? '');
}
