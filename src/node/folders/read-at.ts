import { closeSync, constants, openSync, read, readSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { codeOf } from '../../files/disk/disk.js';
import { KiB } from '../../model/limits.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { SECOND_MS } from '../../util/clock.js';

// A file may have been replaced by a link or a pipe since it was looked at.
const FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
/** Up to this size, a trip to Node's file threads costs more than the read itself. */
const MAX_SYNC_BYTES = 512 * KiB;
/** After this long without a turn the node gets one for its other work, however slow the disk is. */
const TURN_MS = 10;
const REMEMBERED_READS = 1000;
const readAsync = promisify(read);

/** The times of this node's own reads that the system has recorded, and which are no sign of the owner's use. */
const ownReads = new BoundedMap<string, number>(REMEMBERED_READS);
let turnAt = 0;
let pausing: Promise<void> | undefined;

export function pause(): Promise<void> | undefined {
  if (!pausing && performance.now() - turnAt < TURN_MS) return undefined;
  pausing ??= nextTurn().then(() => {
    turnAt = performance.now();
    pausing = undefined;
  });
  return pausing;
}

export function lastReadAt(file: string): number {
  return (ownReads.size > 0 && ownReads.get(file)) || 0;
}

/** Linux lets a file's owner read it without that being recorded. */
function openToRead(file: string): number {
  try {
    if (constants.O_NOATIME) return openSync(file, FLAGS | constants.O_NOATIME);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') throw error;
  }
  ownReads.set(file, Date.now() + SECOND_MS);
  return openSync(file, FLAGS);
}

/** Fills `into` from a position in a file, and gives how many bytes there were. */
export async function readAt(file: string, into: Uint8Array, position: number): Promise<number> {
  for (let paused = pause(); paused; paused = pause()) await paused;
  const descriptor = openToRead(file);
  try {
    let filled = 0;
    for (let count = -1; filled < into.length && count !== 0; filled += count) {
      const rest = [descriptor, into, filled, into.length - filled, position + filled] as const;
      count = into.length > MAX_SYNC_BYTES ? (await readAsync(...rest)).bytesRead : readSync(...rest);
    }
    return filled;
  } finally {
    closeSync(descriptor);
  }
}
