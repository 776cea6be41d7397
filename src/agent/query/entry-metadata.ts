import type { Entry } from '../../cache/entry.js';
import type { Reason } from '../../model/reason.js';
import type { Stats } from '../reports.js';

/** What the agent remembers of an entry that is more than a public answer to an explicit query. */
export interface EntryMetadata {
  readonly reason: Reason;
  private: boolean;
  /** The counts in which it stands as an unused prefetch, until its first hit. */
  unusedIn: Stats | undefined;
}

export function metadataOf(entry: Entry): EntryMetadata | undefined {
  return entry.metadata as EntryMetadata | undefined;
}
