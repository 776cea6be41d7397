import { MINUTE_MS, SECOND_MS } from '../../../util/clock.js';
import type { Attempts } from '../attempts.js';
import type { Holding, Need } from './item.js';

/** However often an item changes, or peers come and go, one that fails is not tried more often than this. */
const MIN_RETRY_MS = SECOND_MS;
const MIN_INTERVAL_MS = 5 * SECOND_MS;
const MIN_RENEWAL_MS = MINUTE_MS;

/** When to fetch a need that may take up to `maxBytes`. */
export function dueAt({ id, slot }: Need, holding: Holding, attempts: Attempts, maxBytes: number): number {
  const { listed, refreshAt, usableUntil } = holding;
  const attempt = attempts.of(id);
  const isWhole = holding.held === 'whole';
  const lasts = usableUntil >= slot.end;
  const isCurrent = listed ? listed.lackingBytes === undefined : isWhole && lasts && !attempts.hasChanged(id);
  if (!attempt) return isCurrent ? refreshAt : -Infinity;
  const { at, error, tooLarge } = attempt;
  if (tooLarge && tooLarge.bytes <= maxBytes && !listed) return -Infinity;
  const retryAt = Math.max(attempts.retryAt(id), at + MIN_RETRY_MS);
  if (isCurrent && (listed || !tooLarge)) return Math.max(refreshAt, error ? retryAt : at + MIN_RENEWAL_MS);
  if (attempts.hasChanged(id)) return at + (error ? MIN_RETRY_MS : 0);
  if (error || !isWhole || usableUntil <= at) return retryAt;
  // Fetching helps again once a new copy would last through the slot, or else well into it. From then on it is
  // renewed each half life, since the link may go at any time.
  const lifeMs = usableUntil - at;
  const usefulAt = Math.min(slot.end - lifeMs + MIN_INTERVAL_MS, slot.start - lifeMs / 2);
  const coversSlot = lifeMs > slot.end - slot.start;
  const nextAt = coversSlot
    ? Math.min(slot.end - lifeMs + MIN_INTERVAL_MS, at + lifeMs / 2)
    : at + lifeMs / 2;
  return Math.max(usefulAt, nextAt, at + MIN_INTERVAL_MS);
}
