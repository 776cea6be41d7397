import { closeSync, constants, openSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { KiB } from '../../model/limits.js';

// A file may have been replaced by a link or a pipe since it was looked at.
const FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
/** Up to this size, three trips to Node's file threads cost several times the read itself. */
const MAX_SYNC_BYTES = 512 * KiB;
/** After this much reading the node gets a turn for its other work, however slow the disk is. */
const TURN_MS = 10;

let spentMs = 0;
let pause: Promise<void> | undefined;

/** Fills `into` from a position in a file, and gives how many bytes there were. */
export async function readAt(file: string, into: Uint8Array, position: number): Promise<number> {
  if (into.length > MAX_SYNC_BYTES) return readInThread(file, into, position);
  while (spentMs > TURN_MS) {
    pause ??= nextTurn().then(() => {
      spentMs = 0;
      pause = undefined;
    });
    await pause;
  }
  const startedAt = performance.now();
  const descriptor = openSync(file, FLAGS);
  try {
    let filled = 0;
    for (let count = -1; filled < into.length && count !== 0; filled += count)
      count = readSync(descriptor, into, filled, into.length - filled, position + filled);
    return filled;
  } finally {
    closeSync(descriptor);
    spentMs += performance.now() - startedAt;
  }
}

async function readInThread(file: string, into: Uint8Array, position: number): Promise<number> {
  const handle = await open(file, FLAGS);
  try {
    let filled = 0;
    for (let count = -1; filled < into.length && count !== 0; filled += count)
      count = (await handle.read(into, filled, into.length - filled, position + filled)).bytesRead;
    return filled;
  } finally {
    await handle.close();
  }
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
