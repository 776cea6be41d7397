import { MiB } from '../../model/limits.js';
import type { SlotNeed } from './needs.js';
import type { Holding } from './types.js';

/** On a metered link or a low battery, a download above this size waits. */
export const SMALL_DOWNLOAD_BYTES = MiB;
/** Any other rule that holds prefetching is the owner's own, and holds all of it. */
const DEFAULT_HOLDS = ['metered link', 'low battery'];

/** The largest download that may start unasked, given the rule that holds prefetching, if any does. */
export function allowedBytes(hold: string | undefined): number {
  if (hold === undefined) return Infinity;
  return DEFAULT_HOLDS.includes(hold) ? SMALL_DOWNLOAD_BYTES : 0;
}

/** Shares out the cache among needs, in their order. */
export class Room {
  private readonly taken = new Map<string, { readonly bytes: number; readonly until: number }>();
  private takenBytes = 0;

  constructor(readonly capacityBytes: number) {}

  /** What the needs before this one leave for it. */
  leftFor({ id }: SlotNeed): number {
    return Math.max(0, this.capacityBytes - this.takenBytes + (this.taken.get(id)?.bytes ?? 0));
  }

  take({ id, slot }: SlotNeed, { held, weightBytes = 0 }: Holding): void {
    if (held === 'none') return;
    const before = this.taken.get(id);
    this.takenBytes += weightBytes - (before?.bytes ?? 0);
    this.taken.set(id, { bytes: weightBytes, until: Math.max(slot.end, before?.until ?? 0) });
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
}
