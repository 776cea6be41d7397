import { FileError } from '../../content/errors.js';
import { formatBytes } from '../../formats/units.js';
import { MiB } from '../../model/limits.js';
import type { FileStatus } from './types.js';

export function unreachable(path: string): FileError {
  return new FileError(
    'UNREACHABLE',
    `${path} is not held, and nobody in reach provides it; check the name with "daypack ls", and that its device is on and paired`,
  );
}

export function interrupted({ path, heldBytes, sizeBytes, weightBytes }: FileStatus): FileError {
  return new FileError(
    'UNREACHABLE',
    `only ${formatBytes(heldBytes)} of the ${formatBytes(sizeBytes)} of ${path} is held, and nobody in reach has the rest; it goes on from there when its device is back in reach`,
    weightBytes,
  );
}

export function absent(path: string): FileError {
  return new FileError('ABSENT', `there is no file or folder ${path}; "daypack ls" shows what there is`);
}

export function unreadable(path: string, reason?: string): FileError {
  return new FileError(
    'UNREADABLE',
    reason ?? `the device that provides ${path} cannot read it; see "daypack status" there`,
  );
}

export function tooLarge(
  path: string,
  weightBytes: number,
  limitBytes: number,
  capacityBytes: number,
): FileError {
  const advice =
    weightBytes > capacityBytes
      ? `the whole cache (${formatBytes(capacityBytes)}); start the agent with --cache-size ${Math.ceil(weightBytes / MiB) + 1}MiB or more`
      : `the ${formatBytes(limitBytes)} that may be spent on it`;
  return new FileError(
    'TOO_LARGE',
    `${path} takes ${formatBytes(weightBytes)}, more than ${advice}`,
    weightBytes,
  );
}

export function noRoom(path: string, weightBytes: number): FileError {
  return new FileError(
    'NO_ROOM',
    `${path} takes ${formatBytes(weightBytes)}, and the cache has no room beside what else is needed; raise --cache-size`,
    weightBytes,
  );
}
