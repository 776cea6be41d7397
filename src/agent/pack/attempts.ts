import { FileError } from '../../content/errors.js';
import { LimitError } from '../../model/errors.js';
import { MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import type { SlotNeed } from './needs.js';
import type { Holding } from './types.js';

const RETRY_MS = 5 * MINUTE_MS;
/** No item is fetched more often than this, unless it has changed or peers have come or gone. */
const MIN_INTERVAL_MS = 5 * SECOND_MS;
const MIN_RENEWAL_MS = MINUTE_MS;

/** What came of the last try to fetch an item. */
export interface PackAttempt {
  readonly at: number;
  readonly error?: unknown;
  /** If it was refused for its size: the least that it weighs, and whether that is exact. */
  readonly tooLarge?: { readonly bytes: number; readonly isExact: boolean };
}

export function failedAttempt(at: number, error: unknown, maxBytes: number): PackAttempt {
  const isRefusal = error instanceof FileError && error.code === 'TOO_LARGE';
  if (!isRefusal && !(error instanceof LimitError)) return { at, error };
  const bytes = isRefusal ? error.weightBytes : undefined;
  return { at, error, tooLarge: { bytes: bytes ?? maxBytes + 1, isExact: bytes !== undefined } };
}

/** Remembers each item's last try, and works out when the next is due. */
export class Attempts {
  private readonly last = new Map<string, PackAttempt>();
  private readonly changed = new Set<string>();
  /** Tries before this time were made with other peers in reach. */
  private reachChangedAt = -Infinity;

  of(id: string): PackAttempt | undefined {
    return this.last.get(id);
  }

  /** Call before fetching, so that a change during the fetch still counts. */
  begin(id: string): void {
    this.changed.delete(id);
  }

  end(id: string, attempt: PackAttempt): void {
    this.last.set(id, attempt);
  }

  markChanged(id: string): void {
    this.changed.add(id);
  }

  reachChanged(now: number): void {
    this.reachChangedAt = now;
  }

  keepOnly(ids: ReadonlySet<string>): void {
    for (const id of this.last.keys()) if (!ids.has(id)) this.last.delete(id);
    for (const id of this.changed) if (!ids.has(id)) this.changed.delete(id);
  }

  /** When to fetch a need that may take up to `maxBytes`. */
  dueAt({ id, slot }: SlotNeed, holding: Holding, maxBytes: number): number {
    if (this.changed.has(id)) return -Infinity;
    const attempt = this.last.get(id);
    const isWhole = holding.held === 'whole';
    const lasts = holding.usableUntil >= slot.end;
    if (!attempt) return isWhole && lasts ? holding.refreshAt : -Infinity;
    const { at, error, tooLarge } = attempt;
    if (tooLarge) return tooLarge.bytes <= maxBytes ? -Infinity : at + RETRY_MS;
    const retryAt = at + (at <= this.reachChangedAt ? SECOND_MS : RETRY_MS);
    if (!isWhole) return retryAt;
    if (lasts) return Math.max(holding.refreshAt, error ? retryAt : at + MIN_RENEWAL_MS);
    if (error || holding.usableUntil <= at) return retryAt;
    // Fetching helps again once a new copy would last through the slot, or else well into it. From then on it is
    // renewed each half life, since the link may go at any time.
    const lifeMs = holding.usableUntil - at;
    const usefulAt = Math.min(slot.end - lifeMs + MIN_INTERVAL_MS, slot.start - lifeMs / 2);
    const coversSlot = lifeMs > slot.end - slot.start;
    const nextAt = coversSlot
      ? Math.min(slot.end - lifeMs + MIN_INTERVAL_MS, at + lifeMs / 2)
      : at + lifeMs / 2;
    return Math.max(usefulAt, nextAt, at + MIN_INTERVAL_MS);
  }
}
