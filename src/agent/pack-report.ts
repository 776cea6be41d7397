// What packing tells the owner. All of it is plain JSON data, and times are milliseconds since the Unix epoch.

import type { QueryInput } from '../model/query.js';

/** `expires`: it is held, but will not be fresh for the whole slot. */
export const NEED_STATES = ['ready', 'missing', 'partial', 'expires', 'too-large'] as const;
export type NeedState = (typeof NEED_STATES)[number];

/** One need of one activity in one slot. */
export interface PackedNeed {
  readonly activity: string;
  readonly start: number;
  readonly end: number;
  /** `query`, `file`, `page` or `sparql`. */
  readonly kind: string;
  /** A query's key, a path, an address, or the text of a SPARQL query. */
  readonly need: string;
  /** For a query: what to ask. */
  readonly query?: QueryInput;
  readonly state: NeedState;
  /** Null until its size is known. */
  readonly sizeBytes: number | null;
  /** Why it is not ready, and the fix. If it is ready: a warning, or empty. */
  readonly reason: string;
}

/** A file, a folder or a page that the owner has pinned. */
export interface KeptItem extends Pick<PackedNeed, 'state' | 'sizeBytes' | 'reason'> {
  /** A path or an address. */
  readonly path: string;
}

/** A file that Daypack picked by itself. */
export interface ChosenFile {
  readonly path: string;
  readonly sizeBytes: number;
  readonly held: boolean;
  /** The title of the event that points at it, or null for a general guess. */
  readonly activity: string | null;
  /** The start of that event. */
  readonly start: number | null;
  readonly reason: string;
}

export interface FileTotals {
  readonly fileCount: number;
  readonly heldCount: number;
  readonly sizeBytes: number;
}

/** A match that the owner does not want. */
export interface TurnedDown {
  readonly activity: string;
  readonly path: string;
}

/** The files and folders that one event points at, with the totals of the files that were chosen from them. */
export interface EventMatch extends FileTotals {
  readonly activity: string;
  readonly start: number;
  /** Each can be turned down. */
  readonly paths: readonly string[];
  /** What it points at and had no room. */
  readonly leftOut: { readonly fileCount: number; readonly sizeBytes: number };
}

export interface Verdict {
  /** Whether every need, every pin and every file chosen for an event will open with no peer in reach. */
  readonly ready: boolean;
  /** One line for people: the headline, the warnings, and when each source was last checked. */
  readonly verdict: string;
  /** What is ready and what is not, for a page that shows the warnings apart. */
  readonly headline: string;
  /** How many needs, pins and events' choices of files it covers. */
  readonly needCount: number;
  /** What could not be checked, and what has not gone home. */
  readonly warnings: readonly string[];
  /** The devices whose files are known here, and when each last vouched for them. */
  readonly sources: readonly { readonly name: string; readonly state: string; readonly checkedAt: number }[];
}

export interface PackReport extends Verdict {
  /** The span that it covers. */
  readonly from: number;
  readonly until: number;
  /** Soonest first. */
  readonly needs: readonly PackedNeed[];
  readonly kept: readonly KeptItem[];
  /** Each event's files, likeliest first, and then the guesses. */
  readonly chosen: readonly ChosenFile[];
  readonly matches: readonly EventMatch[];
  readonly guesses: FileTotals;
  /** The events for which nothing is packed. */
  readonly unmatched: readonly { readonly activity: string; readonly start: number }[];
}

export interface PackProgress {
  /** Empty for a pin or a guess. */
  readonly activity: string;
  readonly need: string;
  /** This need's place among all, from 1. */
  readonly index: number;
  readonly count: number;
  /** Of this need. */
  readonly doneBytes: number;
  readonly sizeBytes: number | null;
}

export interface PackOptions {
  /** How far ahead to pack. The agent's horizon if left out, or else 24 hours. */
  readonly forMs?: number;
  /** Only reports, and fetches nothing. */
  readonly check?: boolean;
  /** Whether files are read back from the disk, and their sources asked for changes. On by default. */
  readonly verify?: boolean;
  /** The most rows of `chosen` for each event, and for the guesses. All by default. */
  readonly maxChosen?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: PackProgress) => void;
}

export interface Freed {
  readonly freedBytes: number;
  /** The coming activity that needs some of it, if any does. That part is fetched again. */
  readonly neededBy?: string;
}

export interface FoundFile {
  readonly path: string;
  readonly sizeBytes: number;
  readonly held: boolean;
}

/** Why something has room in the cache, the strongest claim first. `other` stays until its room is needed. */
export const CLAIMS = ['edit', 'kept', 'needed', 'event', 'guess', 'other'] as const;
export type Claim = (typeof CLAIMS)[number];

/** What takes the room, and why. Each byte is counted once, under its strongest claim. */
export interface RoomReport {
  readonly capacityBytes: number;
  readonly usedBytes: number;
  readonly shares: readonly {
    readonly claim: Claim;
    /** A path, an address, a query, an event's title, or a word for a group such as "answers". */
    readonly name: string;
    readonly sizeBytes: number;
    readonly count: number;
    readonly reason: string;
  }[];
}

/** Why a file or a folder is here, or is not. */
export interface FileExplanation {
  readonly path: string;
  readonly held: 'none' | 'partial' | 'whole';
  readonly sizeBytes: number;
  /** Null if nothing claims it and none of it is held. */
  readonly claim: Claim | null;
  /** A sentence for people. */
  readonly text: string;
}

export const MISS_STATES = [
  'no provider',
  'due',
  'fetching',
  'nobody has it',
  'too large',
  'over budget',
  'held',
] as const;

/** Something that was asked for in vain, and will be fetched at the next contact. */
export interface MissReport {
  /** The query's key. */
  readonly query: string;
  /** If it is for a file or a folder. */
  readonly path?: string;
  /** If it is for a web page. */
  readonly url?: string;
  readonly askedAt: number;
  readonly count: number;
  readonly private: boolean;
  readonly state: (typeof MISS_STATES)[number];
}
