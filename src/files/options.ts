import type { Records } from '../store/store.js';
import type { ContentOptions } from './content/storage.js';
import type { Copies } from './copies/copies.js';
import type { Inbox, InboxOptions } from './edits/inbox.js';
import type { WorkingFolder } from './folder/working-folder.js';
import type { Home } from './home/home.js';
import type { FileParts } from './parts.js';
import type { Peers } from './sync/peers.js';

export type OpenFolder = (
  copies: Copies,
  records: (name: string) => Records,
  listener: ConstructorParameters<typeof WorkingFolder>[3],
) => WorkingFolder;

/** What only a platform with a disk has. It makes these itself, so that a browser does not load their code. */
export interface DiskOptions {
  readonly home?: Home | undefined;
  openInbox?(options: Omit<InboxOptions, 'previousFolder'>): Inbox;
  readonly openFolder?: OpenFolder | undefined;
  /** Hears that the working folder cannot be made. Unless it throws, the node goes on without one. */
  folderFailed?(error: unknown): void;
  /** Hands over the running parts, for `moveFolder`. */
  started?(parts: FileParts): void;
}

/** All that the files need of their platform. */
export interface FileOptions extends ContentOptions, DiskOptions {
  readonly peers?: Peers;
  /** Resolves once all records are on disk, or with the reason why they are not. Left out if there is no store. */
  readonly flush?: (() => Promise<Error | undefined>) | undefined;
}
