import type { Answer, Fetched } from '../../model/answer.js';
import type { Network, Origins } from '../../model/network.js';
import type { Query } from '../../model/query.js';
import type { Records } from '../../store/store.js';
import type { Clock } from '../../util/clock.js';
import type { Reason } from '../reports.js';

/** One row of a listing. */
export interface ListedFile {
  readonly path: string;
  readonly sizeBytes: number;
  readonly modifiedAt: number;
  /** Whether it opens with no peer in reach. */
  readonly held: boolean;
  /** Whether the copy that is held differs from the one in reach. */
  readonly outdated: boolean;
  readonly origins: readonly string[];
  /** Whether those origins have different bytes under this path. */
  readonly conflict: boolean;
}

/** One version of a file or a folder, and how much of it is here. */
export interface FileStatus {
  readonly path: string;
  readonly kind: 'file' | 'folder';
  readonly mediaType: string;
  readonly sizeBytes: number;
  /** The most room that it takes in the cache: its size and its index. 0 if this node provides it. */
  readonly weightBytes: number;
  readonly heldBytes: number;
  readonly fileCount: number;
  /** Whether all of it opens with no peer in reach. */
  readonly whole: boolean;
  /** A hash of the content. */
  readonly version: string;
  readonly origin: string;
  readonly modifiedAt: number;
  /** When its origin last vouched for this version. */
  readonly checkedAt: number;
  readonly freshUntil: number;
  /** Whether a newer version is known of, but not yet held whole. */
  readonly outdated: boolean;
  /** Whether it is outdated or past `freshUntil`. It opens all the same. */
  readonly stale: boolean;
  /** The paths, this one or under it, for which another origin has different bytes. */
  readonly conflicts: readonly string[];
  /** The paths under it that the origin could not read, and so left out. */
  readonly skipped: readonly string[];
}

export type FileSource = 'cache' | 'peer' | 'local';

export interface Downloaded extends FileStatus {
  readonly source: FileSource;
  /** The bytes that came from peers. */
  readonly fetchedBytes: number;
}

export interface FileProgress {
  readonly path: string;
  /** `indexing` while the origin hashes it for the first time, and `waiting` while nobody in reach has the rest. */
  readonly phase: 'indexing' | 'fetching' | 'waiting';
  readonly doneBytes: number;
  readonly sizeBytes: number;
}

export interface LocateOptions {
  readonly signal?: AbortSignal;
  /** Why it is wanted. Left out, the owner asks for it now, which goes into the history. */
  readonly reason?: Reason;
  /** Whether it is for a private activity, beyond what `FileHost.isPrivate` says. */
  readonly private?: boolean;
  readonly onProgress?: (progress: FileProgress) => void;
}

export interface DownloadOptions extends LocateOptions {
  /** One that weighs more is refused before any of it is fetched. */
  readonly maxBytes?: number;
  /** How long to wait for a peer to come back after a transfer breaks. 0 by default. */
  readonly patienceMs?: number;
}

export interface OpenOptions extends Omit<DownloadOptions, 'maxBytes'> {
  /** For a request that follows another: it is no further use, and asks no peer if the newest known copy is whole. */
  readonly preferHeld?: boolean;
}

export interface OpenFile extends FileStatus {
  readonly source: FileSource;
  /** The file itself, or those in the folder. */
  readonly files: readonly Pick<ListedFile, 'path' | 'sizeBytes' | 'modifiedAt'>[];
  /**
   * The bytes from `start` up to but not including `end`, all of one version and each checked by its hash. Those of
   * a folder are those of its `files`, one after the other.
   */
  read(range?: { readonly start?: number; readonly end?: number }): AsyncIterable<Uint8Array>;
}

/** Files and folders by path. A method that cannot do its work rejects with a `FileError`. */
export interface Files {
  /** Every file under the path that is in reach or held, in order. */
  list(path?: string, options?: { readonly signal?: AbortSignal }): Promise<ListedFile[]>;
  /** The files and folders under a path that are held whole, each as it was fetched. It sends nothing. */
  held(folder: string): Pick<FileStatus, 'path' | 'version'>[];
  /** What would open with no peer in reach, or else what has come so far. `verify` reads it all from disk. */
  inspect(path: string, options?: { readonly verify?: boolean }): Promise<FileStatus | undefined>;
  /** The newest version in reach, by its manifest alone. Nothing is kept. */
  locate(path: string, options?: LocateOptions): Promise<FileStatus>;
  /** Holds the newest version in reach, whole. With none in reach it gives a whole copy that is held. */
  download(path: string, options?: DownloadOptions): Promise<Downloaded>;
  /** Opens a file or a folder, and keeps it if there is room. One that is too large to keep is read from peers. */
  open(path: string, options?: OpenOptions): Promise<OpenFile>;
}

/** What `Files` needs of the agent. */
export interface FileHost {
  readonly clock: Clock;
  readonly network: Network & Origins;
  readonly capacityBytes: number;
  readonly records: Records;
  /** Whether peers are answered from the cache. */
  readonly shares: boolean;
  /** The answer of this node's own providers, if they offer the query. */
  provide(query: Query, signal?: AbortSignal): Promise<Answer | undefined>;
  /** Whether the profile keeps the query private. */
  isPrivate(query: Query): boolean;
  /** Counts an explicit request in the history, the policy and the statistics. */
  asked(query: Query): Promise<{ readonly private: boolean }>;
  /** Hears that an explicit request could not be met. */
  missed(query: Query, error: unknown, isPrivate: boolean): void;
  /** Counts bytes that came from peers. */
  fetched(bytes: number, reason: Reason): void;
  /**
   * Puts an entry that weighs `answer.sizeBytes` in the cache, in place of any with its key, and says whether it
   * stayed. It may have expired. The entry is not stored: `Files` keeps its own records.
   */
  hold(fetched: Fetched, claim: { readonly reason: Reason; readonly private: boolean }): boolean;
  release(query: Query): void;
  failed(error: unknown): void;
}
