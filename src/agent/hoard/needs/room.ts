import type { SemanticCache } from '../../../cache/semantic-cache.js';
import { foldersOf } from '../../../files/content/paths.js';
import { KiB, MiB } from '../../../model/limits.js';
import type { Holding, Item, Need } from './item.js';

/** On a metered link or a low battery, a download above this size waits. */
const SMALL_DOWNLOAD_BYTES = MiB;
/** Any other rule that holds prefetching is the owner's own, and holds all of it. */
const DEFAULT_HOLDS = ['metered link', 'low battery'];

/** The largest download that may start unasked, given the rule that holds prefetching, if any does. */
export function allowedBytes(hold: string | undefined): number {
  if (hold === undefined) return Infinity;
  return DEFAULT_HOLDS.includes(hold) ? SMALL_DOWNLOAD_BYTES : 0;
}

/** The fix for a cache that is too small. The size is rounded up, and can be typed as it stands. */
export function raiseCacheTo(bytes: number | undefined): string {
  if (bytes === undefined) return 'raise the cache size';
  return `raise the cache size to ${bytes > MiB ? `${Math.ceil(bytes / MiB)}MiB` : `${Math.ceil(bytes / KiB)}KiB`}`;
}

/** What unsent edits leave of the cache. */
export function roomIn({ capacityBytes, reservedBytes }: SemanticCache): number {
  return Math.max(0, capacityBytes - reservedBytes);
}

type Claimant = Pick<Need, 'id' | 'slot'> & { readonly item: Pick<Item, 'path'> };

/** Shares out the cache among needs, in their order. What several of them need is counted once. */
export class Room {
  takenBytes = 0;
  private readonly taken = new Map<string, { readonly bytes: number; until: number }>();
  /** The files and folders that have all their room, and for each folder the room that is taken under it. */
  private readonly covered = new Set<string>();
  private readonly takenUnder = new Map<string, number>();

  constructor(readonly capacityBytes: number) {}

  /** The most that this need may weigh, after those before it. */
  leftFor(need: Claimant): number {
    const { path } = need.item;
    if (path !== undefined && this.covers(path)) return Infinity;
    return Math.max(0, this.capacityBytes - this.takenBytes + this.sharedWith(need));
  }

  covers(path: string): boolean {
    return [path, '', ...foldersOf(path)].some((each) => this.covered.has(each));
  }

  /** Sets room aside for all of a need if its size is known and it fits, and else for what is held of it. */
  take(
    need: Claimant,
    { held, weightBytes = 0, listed }: Pick<Holding, 'held' | 'weightBytes' | 'listed'>,
  ): void {
    const {
      id,
      slot,
      item: { path },
    } = need;
    const before = this.taken.get(id);
    if (before) before.until = Math.max(before.until, slot.end);
    if ((held === 'none' && !listed) || (path !== undefined && this.covers(path))) return;
    const fits = weightBytes <= this.leftFor(need);
    const bytes = Math.max(
      0,
      (fits || !listed ? weightBytes : listed.heldWeightBytes) - this.sharedWith(need),
    );
    this.takenBytes += bytes;
    this.taken.set(id, { bytes: bytes + (before?.bytes ?? 0), until: before?.until ?? slot.end });
    if (path === undefined) return;
    if (fits) this.covered.add(path);
    for (const folder of new Set([path, '', ...foldersOf(path)]))
      this.takenUnder.set(folder, bytes + (this.takenUnder.get(folder) ?? 0));
  }

  /** When enough of the needs so far will have ended to leave this much. */
  freedAt(bytes: number): number {
    let leftBytes = this.capacityBytes - this.takenBytes;
    for (const share of [...this.taken.values()].sort((a, b) => a.until - b.until)) {
      leftBytes += share.bytes;
      if (leftBytes >= bytes) return share.until;
    }
    return Infinity;
  }

  private sharedWith({ id, item: { path } }: Claimant): number {
    return (path === undefined ? this.taken.get(id)?.bytes : this.takenUnder.get(path)) ?? 0;
  }
}
