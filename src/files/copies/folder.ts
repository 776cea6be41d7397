import type { BlockRef } from '../content/storage.js';
import type { PlacedBlock, Version } from '../content/version.js';
import type { Copy } from './copy.js';

/** What the copies need of a working folder, in which each of them is an ordinary file. */
export interface Folder {
  /** Why nothing in it can be read or written just now, with the fix. */
  readonly problem: string | undefined;
  locationOf(path: string): string;
  /** A block of the file itself, or with `partial` of what has arrived of that version. Each is checked. */
  read(copy: Copy, block: PlacedBlock, partial?: Version): Promise<Uint8Array | undefined>;
  arrivedBytesOf(partial: Version): number;
  /** Makes the copy's partial version the file, and says whether all its blocks could be had. */
  write(copy: Copy, fetch: (block: BlockRef) => Promise<Uint8Array | undefined>): Promise<boolean>;
  /**
   * Takes the file out of the folder, unless it has changed, is open in an app, is the owner's own or cannot be reached. With `isKept`,
   * its bytes stay as those of a partial version.
   */
  remove(copy: Copy, isKept: boolean): boolean;
  discard(partial: Version): void;
  readonly finder: {
    /** Takes in any change to one file now. */
    notice(path: string): void;
    /** Gives an edit its hash. */
    hash(copy: Copy): Promise<void>;
  };
}
