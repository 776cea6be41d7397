import type { Entry } from '../../cache/entry.js';
import type { Crypto } from '../../model/crypto.js';
import type { Reason } from '../../model/reason.js';
import type { Paged } from '../../store/record-pages.js';
import { type Hash, Layout, type Version, weightOf } from '../content/version.js';

export const RESTORED: Reason = { kind: 'stored', text: 'it was on disk when the agent last stopped' };

/** The versions that an edit may replace at its home. A new file has none. */
export interface Lineage {
  /** What it was made from. */
  readonly base?: Hash | undefined;
  /** Each version of it that was sent with no reply, and that its home may therefore have. */
  readonly sent?: readonly Hash[] | undefined;
  /** Whether it may be an old or a damaged file, and not the owner's work. Then it does not replace its base. */
  readonly isInDoubt?: boolean | undefined;
}

/** What makes a copy an edit that has not gone home. */
export interface Unsent extends Lineage {
  /** The path that it has at home, if it was moved here. */
  readonly from?: string | undefined;
  readonly at: number;
  readonly isRefused?: boolean | undefined;
  readonly cause?: string | undefined;
}

/** What a save over the copy would be made from. */
export function lineageOf({ edit, whole, openedFrom }: Copy): Lineage {
  return edit
    ? { base: edit.base, sent: edit.sent, isInDoubt: edit.isInDoubt }
    : { base: openedFrom ?? whole?.hash };
}

export function isNew({ base, sent }: Lineage): boolean {
  return base === undefined && !sent?.length;
}

export type CopyState = Pick<Copy, 'whole' | 'partial' | 'stamp' | 'isDeleted' | 'edit' | 'openedFrom'>;

/** What this node holds of one file. Only `Copies` changes it. It is the metadata of the file's entry in the cache. */
export class Copy implements Paged {
  /** The version that opens. */
  whole: Version | undefined = undefined;
  /** The version that is arriving, or what is left of a deleted one. */
  partial: Version | undefined = undefined;
  /** The stamp of `whole` in the working folder. Without one, its blocks are in the block store. */
  stamp: number | undefined = undefined;
  /** Whether its home has deleted it. Its bytes stay until the room is needed, since it may only have moved. */
  isDeleted = false;
  edit: Unsent | undefined = undefined;
  /** The version that an app had open when a newer one took its place. The app will save from that. */
  openedFrom: Hash | undefined = undefined;
  /** Whether the file lay in the working folder before that was one. It is the owner's, and is never removed. */
  wasThere = false;
  origin = '';
  /** Whether strangers may have it. */
  isPublic = false;
  /** Whether a private activity has used it, so that nobody may have it. */
  private = false;
  reason = RESTORED;
  entry: Entry | undefined = undefined;
  page = -1;

  constructor(public path: string) {}

  /** Whether this version is still the one that it waits for. */
  awaits(version: Version): boolean {
    return this.partial === version && !this.isDeleted;
  }

  /** An old version stays beside the new one until that is whole, and only the larger of the two is weighed. */
  get weightBytes(): number {
    return weightOf(Math.max(this.whole?.sizeBytes ?? 0, this.partial?.sizeBytes ?? 0));
  }
}

/** The listing that a folder's manifest names is held like a file, so that it can be passed on to other peers. */
export function listingPathOf(folder: string): string {
  return `${folder}/`;
}

export function isListing(path: string): boolean {
  return path.endsWith('/');
}

type StoredVersion = [
  hash: Hash | null,
  sizeBytes: number,
  modifiedAt: number,
  executable: 0 | 1,
  layout?: string,
];

interface StoredCopy
  extends Partial<
    Pick<Copy, 'stamp' | 'isDeleted' | 'edit' | 'isPublic' | 'private' | 'openedFrom' | 'wasThere'>
  > {
  readonly path: string;
  readonly origin: string;
  readonly whole?: StoredVersion;
  readonly partial?: StoredVersion;
}

function versionToStored({ hash, sizeBytes, modifiedAt, executable, layout }: Version): StoredVersion {
  const stored: StoredVersion = [hash ?? null, sizeBytes, modifiedAt, executable ? 1 : 0];
  if (layout) stored.push(layout.toText());
  return stored;
}

function versionFromStored(
  [hash, sizeBytes, modifiedAt, executable, text]: StoredVersion,
  crypto: Crypto,
): Version {
  const layout = text === undefined ? undefined : Layout.fromText(text, crypto);
  return { hash: hash ?? undefined, sizeBytes, modifiedAt, executable: executable === 1, layout };
}

/** What is false is left out. */
export function copyToStored(copy: Copy): StoredCopy {
  const { path, origin, whole, partial, stamp, edit } = copy;
  return {
    path,
    origin,
    whole: whole && versionToStored(whole),
    partial: partial && versionToStored(partial),
    stamp,
    edit,
    openedFrom: copy.openedFrom,
    wasThere: copy.wasThere || undefined,
    isDeleted: copy.isDeleted || undefined,
    isPublic: copy.isPublic || undefined,
    private: copy.private || undefined,
  };
}

/** A record has a checksum, and only this file writes these, so their shape is not checked again. */
export function copyFromStored(plain: unknown, crypto: Crypto): Copy {
  const { path, whole, partial, ...rest } = plain as StoredCopy;
  const copy = Object.assign(new Copy(path), rest);
  copy.whole = whole && versionFromStored(whole, crypto);
  copy.partial = partial && versionFromStored(partial, crypto);
  return copy;
}
