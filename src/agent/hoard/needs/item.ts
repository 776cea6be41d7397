import type { DownloadOptions } from '../../../files/types.js';
import { DaypackError, messageOf } from '../../../model/errors.js';
import type { Query, QueryInput } from '../../../model/query.js';
import type { Reason } from '../../../model/reason.js';
import type { Activity, Occurrence } from '../../../profile/model.js';
import type { Cancel } from '../../../util/clock.js';
import { SECOND_MS } from '../../../util/clock.js';
import type { FetchTerms, Terms } from '../want.js';

/** How much of an item this node holds. */
export interface Holding {
  /** `partial`: some of it would open with no peer in reach, but not all. */
  readonly held: 'none' | 'partial' | 'whole';
  /** The room that it takes in the cache, once whole; undefined if that is not known. */
  readonly weightBytes?: number;
  /** Its size for people, if that differs from its weight. */
  readonly sizeBytes?: number;
  /** What a catalogue says of it before anything is fetched. Other items must be tried to learn their size. */
  readonly listed?: {
    /** What there is to fetch; undefined if fetching has nothing to do. */
    readonly lackingBytes: number | undefined;
    readonly heldWeightBytes: number;
  };
  /** It opens until then; `Infinity` if it opens at any age. */
  readonly usableUntil: number;
  /** When to ask whether it has changed. */
  readonly refreshAt: number;
  /** The queries whose cached answers make it up. They are kept from eviction. */
  readonly entries: readonly Query[];
  /** Why it is not whole, with the fix; or a remark about one that is whole. */
  readonly remark?: string;
  /** The cause and the fix if somebody seemed to be in reach, but did not answer. */
  readonly ifUnanswered?: string;
  /** What could not be checked. */
  readonly warnings?: readonly string[];
}

export const NOT_HELD: Holding = { held: 'none', usableUntil: -Infinity, refreshAt: Infinity, entries: [] };

/** How long an explicit pack waits for a provider to come back after a transfer breaks. */
const PATIENCE_MS = 10 * SECOND_MS;

export interface NeedFetchOptions extends FetchTerms {
  /** Whether the owner asked for this pack and waits for it. */
  readonly explicit: boolean;
  /** The end of its slot. A copy that is fresh until then is good enough. */
  readonly neededUntil: number;
  /** Call before fetching a query, so that its answer is let in and kept. */
  readonly keep: (query: Query) => void;
  readonly onProgress: (doneBytes: number, sizeBytes: number) => void;
}

/** It sets no limit of size, which an item that has one adds. */
export function downloadOptionsOf(options: NeedFetchOptions): DownloadOptions {
  const { reason, signal, explicit, onProgress } = options;
  return {
    reason,
    signal,
    private: options.private,
    patienceMs: explicit ? PATIENCE_MS : 0,
    onProgress: ({ doneBytes, sizeBytes }) => onProgress(doneBytes, sizeBytes),
  };
}

/** One thing that can be needed: a query, a file or a folder, a page, or the files chosen for an event. */
export interface Item {
  /** For people, and unique within its kind. */
  readonly name: string;
  /** For a query: what it is, and what a program would ask. */
  readonly query?: Query;
  readonly input?: QueryInput;
  /** For a file or a folder. It shares its room with those that it lies in or holds. */
  readonly path?: string;
  /** The files and folders to keep from eviction, if they are not just `path`. */
  readonly files?: ReadonlyMap<string, unknown>;
  /** Sends nothing. With `verify`, it also reads back what is on disk. */
  inspect(options: { readonly verify: boolean; readonly private: boolean }): Promise<Holding>;
  /** Brings what is absent or out of date. Rejects with an error whose message gives the cause and the fix. */
  fetch(options: NeedFetchOptions): Promise<void>;
  /** Whether `fetch` has anybody to ask just now. */
  canReach(): boolean;
  /** Calls back when it should be fetched again. Without this, it goes by `Holding.refreshAt`. */
  watch?(changed: () => void, terms: Omit<Terms, 'maxBytes'>): Cancel | undefined;
}

/** A kind of need that activities declare. Add one with `agent.addNeedKind`. */
export interface NeedKind {
  readonly name: string;
  /** The needs of this kind that an activity has in one slot. */
  itemsOf(activity: Activity, slot: Occurrence): readonly Item[] | Promise<readonly Item[]>;
}

/** One item that must open offline, and who says so. */
export interface Need {
  /** The same for one item in every slot. */
  readonly id: string;
  readonly kind: string;
  readonly item: Item;
  readonly claim: 'kept' | 'needed' | 'event';
  readonly reason: Reason;
  /** A pin's never ends. */
  readonly slot: { readonly start: number; readonly end: number };
  readonly private: boolean;
}

/** An item that is wrongly declared, and so can never be fetched. */
export function brokenItem(name: string, remark: string): Item {
  return {
    name,
    inspect: async () => ({ ...NOT_HELD, remark }),
    fetch: () => Promise.reject(new DaypackError(remark)),
    canReach: () => false,
  };
}

/** A need that cannot even be looked at is missing, and says why. The others go on. */
export async function inspect({ item, private: isPrivate }: Need, verify = false): Promise<Holding> {
  try {
    return await item.inspect({ verify, private: isPrivate });
  } catch (error) {
    return { ...NOT_HELD, remark: messageOf(error) };
  }
}
