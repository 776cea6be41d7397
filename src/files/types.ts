import type { SemanticCache } from '../cache/semantic-cache.js';
import type { Answer } from '../model/answer.js';
import type { Network, Origins } from '../model/network.js';
import type { Query } from '../model/query.js';
import type { Reason } from '../model/reason.js';
import type { Records } from '../store/store.js';
import type { Cancel, Clock } from '../util/clock.js';

/** One row of a listing. */
export interface ListedFile {
  readonly path: string;
  readonly sizeBytes: number;
  readonly modifiedAt: number;
  readonly executable: boolean;
  /** Whether it opens with no peer in reach. */
  readonly held: boolean;
  /** Whether the copy that is held differs from the newest that is known. */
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
  /** Where it lies in the working folder, if it does. */
  readonly location: string | null;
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
  readonly files: readonly Pick<ListedFile, 'path' | 'sizeBytes' | 'modifiedAt' | 'executable'>[];
  /** The folders in it that hold nothing. */
  readonly folders: readonly string[];
  /**
   * The bytes from `start` up to but not including `end`, all of one version and each checked by its hash. Those of
   * a folder are those of its `files`, one after the other.
   */
  read(range?: { readonly start?: number; readonly end?: number }): AsyncIterable<Uint8Array>;
}

/** What the catalogue and the copies say of a file or a folder. */
export interface Survey {
  /** False if no catalogue has the path. */
  readonly known: boolean;
  /** `whole`: the newest known version of every file opens with no peer in reach. */
  readonly held: 'none' | 'partial' | 'whole';
  readonly sizeBytes: number;
  readonly heldBytes: number;
  readonly fileCount: number;
  /** The room that it takes in the cache once it is whole. A folder's is the sum of its files'. */
  readonly weightBytes: number;
  /** The room that it takes now. */
  readonly heldWeightBytes: number;
  /** Whether somebody who may have it answers just now. */
  readonly canFetch: boolean;
  /** Whether `fetch` has anything to do. */
  readonly isLacking: boolean;
  /** The cause and the fix, if it is not whole for any other reason than that it has not been fetched yet. */
  readonly problem?: string | undefined;
  /** What could not be checked, and what is left out. */
  readonly warnings: readonly string[];
  /** When its source last looked at it on disk. */
  readonly checkedAt: number | undefined;
  /** When to ask whether it has changed. Never, if its source tells of changes by itself. */
  readonly refreshAt: number;
}

export interface CatalogueFile {
  readonly path: string;
  readonly sizeBytes: number;
  readonly weightBytes: number;
  readonly modifiedAt: number;
  readonly held: boolean;
  /** Whether the version that is held is the newest that is known. */
  readonly current: boolean;
  readonly origin: string;
  /** Whether it is from a paired device, and whether this node provides it. A stranger's is neither. */
  readonly paired: boolean;
  readonly local: boolean;
}

/** A file, or a folder with the totals of all that is under it. */
export interface BrowsedItem {
  readonly path: string;
  readonly kind: 'file' | 'folder';
  readonly sizeBytes: number;
  readonly fileCount: number;
  readonly heldCount: number;
  readonly heldBytes: number;
  readonly outdated: boolean;
}

/** A device that provides files. */
export interface SourceStatus {
  readonly origin: string;
  readonly name: string;
  readonly roots: readonly string[];
  /** `silent`: it is connected, but does not answer. */
  readonly state: 'live' | 'silent' | 'off' | 'unpaired';
  readonly checkedAt: number;
}

/** A change that was made on this device, or that this device has received as the file's home. */
export interface Edit {
  readonly path: string;
  readonly state: 'waiting' | 'sent' | 'conflict' | 'refused';
  /** The path of a conflict's copy. */
  readonly copy: string | null;
  /** On the home: where the version that it replaced lies on disk. */
  readonly previous: string | null;
  /** Why it waits or was refused, with the fix. */
  readonly cause: string | null;
  readonly sizeBytes: number;
  readonly at: number;
}

export interface FileEvents {
  /** Rows or copies have changed. There are no `paths` if they are very many. `named`: files came or went. */
  change: { readonly paths: readonly string[] | undefined; readonly named: boolean };
  /** A source has come into reach, answered again or fallen silent, or a root has gone away or come back. */
  source: undefined;
  /** A file is now whole here. */
  arrived: { readonly path: string; readonly sizeBytes: number };
  /** The owner opened or saved a file: on a paired device, or with no `device` on this one. */
  used: { readonly path: string; readonly at: number; readonly device: string | undefined };
  /** The owner deleted it from the working folder. */
  freed: { readonly path: string };
  edit: Edit;
}

/** Files and folders by path. A method that cannot do its work rejects with a `FileError`. */
export interface Files {
  /** Every file under the path that is known of, held or not, in order. */
  list(path?: string, options?: { readonly signal?: AbortSignal }): Promise<ListedFile[]>;
  /** Takes in the names that the sources in reach know of, as `list` does first. */
  refreshNames(): Promise<void>;
  /** One level of a folder, in order. */
  browse(path?: string): Promise<BrowsedItem[]>;
  /** Every file at or under the path, in no order. It sends nothing. */
  catalogue(path?: string): Iterable<CatalogueFile>;
  file(path: string): CatalogueFile | undefined;
  /** It sends nothing, and after the first call for a folder it costs only what has changed since. */
  survey(path: string): Survey;
  sources(): SourceStatus[];
  /** Why the owner's other devices may have files that are not listed here, each with its fix. */
  doubts(): string[];
  /**
   * Has the sources in reach look at these paths on disk, and takes in their changes. It moves no content.
   * With no path, it only waits for their catalogues.
   */
  check(paths: readonly string[], options?: Pick<LocateOptions, 'signal' | 'private'>): Promise<void>;
  /** Brings what is lacking of these files and folders. It goes on past one that fails, and then rejects. */
  fetch(paths: readonly string[], options: DownloadOptions): Promise<{ readonly fetchedBytes: number }>;
  /** Drops the copies at or under a path, but no edit that has not gone home. Gives the bytes that are freed. */
  evict(path: string): Promise<number>;
  /** Has a source that gives no catalogue tell of changes to the path. */
  watch(path: string, options: { readonly private: boolean }): Cancel;
  on<Name extends keyof FileEvents>(name: Name, listener: (event: FileEvents[Name]) => void): Cancel;
  /** Those that have not gone home, and then the latest others. */
  edits(): Edit[];
  /** Saves an edit or a new file, which then goes home by itself. Resolves once it would outlast a crash. */
  write(
    path: string,
    content: Uint8Array | AsyncIterable<Uint8Array>,
    options?: { readonly signal?: AbortSignal },
  ): Promise<Edit>;
  /** The files under a path that are held whole. It sends nothing. */
  held(folder: string): Pick<FileStatus, 'path' | 'version'>[];
  /** Keeps the files at or under these paths from eviction, and no others. Lower ranks give way last. */
  pin(ranks: ReadonlyMap<string, number>): void;
  /** What would open with no peer in reach, or else what has come so far. `verify` reads it all from disk. */
  inspect(path: string, options?: { readonly verify?: boolean }): Promise<FileStatus | undefined>;
  /** The newest version in reach. None of its content is fetched. */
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
  /** Files share its room with answers. The agent hands each entry that leaves it to `FileCache.departed`. */
  readonly cache: SemanticCache;
  readonly records: (name: string) => Records;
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
  /** Hears that a file's entry has come into the cache. */
  cacheChanged(): void;
  failed(error: unknown): void;
}
