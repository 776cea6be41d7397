import { DaypackError } from '../../model/errors.js';

export type FileErrorCode =
  /** Nobody in reach has it, or has the rest of it. */
  | 'UNREACHABLE'
  /** The origins in reach have no such path. */
  | 'ABSENT'
  /** It is larger than the whole cache, or than the caller's `maxBytes`. */
  | 'TOO_LARGE'
  /** It would fit, but what is in the cache has a better claim to the room. */
  | 'NO_ROOM'
  | 'DISK_FULL'
  /** Its origin or this node cannot read or write it. */
  | 'UNREADABLE';

/** A file or folder cannot be had. The message gives the cause and the fix. */
export class FileError extends DaypackError {
  override name = 'FileError';
  declare readonly code: FileErrorCode;

  constructor(
    code: FileErrorCode,
    message: string,
    /** The room that it takes in a cache, if that is known. */
    readonly weightBytes?: number,
  ) {
    super(message);
    this.code = code;
  }
}
