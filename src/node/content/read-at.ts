import { close, constants, open, read } from 'node:fs';
import { promisify } from 'node:util';

// A file may have been replaced by a link or a pipe since it was looked at.
const FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
// With plain descriptors a small read costs about half of what it does with `fs/promises`.
const openFile = promisify(open);
const readFile = promisify(read);

/** Fills `into` from a position in a file, and gives how many bytes there were. */
export async function readAt(file: string, into: Uint8Array, position: number): Promise<number> {
  const descriptor = await openFile(file, FLAGS);
  try {
    let filled = 0;
    while (filled < into.length) {
      const { bytesRead } = await readFile(descriptor, into, filled, into.length - filled, position + filled);
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    return filled;
  } finally {
    close(descriptor, () => {});
  }
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
